import { gql, InMemoryCache } from "@apollo/client/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseKey } from "../../src/core/apollo/keys";

const text = fc.oneof(
  fc.string({ unit: "grapheme" }),
  fc.string({ unit: fc.constantFrom(..."(){}[]\"'\\@:,$ \n") }),
);
const name = fc.stringMatching(/^[a-zA-Z]\w{0,5}$/);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: "small" },
    fc.constantFrom(null, true, false),
    fc.integer(),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    text,
    fc.array(tie("value"), { maxLength: 3 }),
    fc.dictionary(fc.oneof(name, text), tie("value"), { maxKeys: 3, noNullPrototype: true }),
  ),
}));

test.for([
  ["arguments", "", undefined, ["a", "b"]],
  ["arguments and a directive", "@cached(note: $b)", undefined, ["a", "b"]],
  ["keyArgs", "", ["a"], ["a"]],
  ["keyArgs that name a variable and a directive", "@cached(note: $b)", ["$a", "@cached"], ["a"]],
  ["keyArgs: false", "", false, []],
  ["@connection", '@connection(key: "endless")', undefined, []],
  ["@connection with a filter", '@connection(key: "endless", filter: ["b"])', undefined, ["b"]],
])(
  "the key that Apollo makes from %s gives back its field and arguments",
  ([, directive, keyArgs, kept]) =>
    fc.assert(
      fc.property(name, value, value, (field, a, b) => {
        const cache = new InMemoryCache({
          typePolicies: {
            Query: { fields: keyArgs === undefined ? {} : { [field]: { keyArgs } } },
          },
        });
        const query = gql`query ($a: JSON, $b: JSON) { list: ${field}(a: $a, b: $b) ${directive} }`;
        const variables = { a, b };
        cache.writeQuery({ query, variables, data: { list: 1 } });
        const key = Object.keys(cache.extract().ROOT_QUERY).find((each) => each !== "__typename");
        const parsed = parseKey(key);
        expect(parsed.field).toBe(field);
        expect(parsed.args).toEqual(
          JSON.parse(
            JSON.stringify(Object.fromEntries(kept.map((each) => [each, variables[each]]))),
          ),
        );
      }),
      { numRuns: 500, seed: 1 },
    ),
);

test("any text is a key that parses, or is unreadable", () =>
  fc.assert(
    fc.property(text, (rest) => {
      const { field, args } = parseKey(`list(${rest}`);
      expect(field).toBe("list");
      expect(args === undefined || args.constructor === Object).toBe(true);
    }),
    { numRuns: 2000, seed: 1 },
  ));
