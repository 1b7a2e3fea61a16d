// Some servers give one table a type for queries, and another for what mutations return.
import { isObjectType, type GraphQLNamedType } from "graphql";
import { wordsOf } from "../../core/conventions/names.js";
import type { Description } from "./describe.js";
import { columnsOf, fieldOf } from "./types.js";

const MAX_NAMED = 3;

const columnsText = (type: GraphQLNamedType): string =>
  columnsOf(type)
    .map(({ name }) => name)
    .sort()
    .join();

/** Types of one table have the same columns, and the name of one has all the words of the other's. */
function isSameTable(a: GraphQLNamedType, b: GraphQLNamedType): boolean {
  const [shorter = [], longer = []] = [a, b]
    .map(({ name }) => wordsOf(name))
    .sort((x, y) => x.length - y.length);
  return (
    a !== b && shorter.every((word) => longer.includes(word)) && columnsText(a) === columnsText(b)
  );
}

/** Lines for a summary, if the schema has such types. */
export function adviceOnSplitTypes({ types, lists, keyFieldOf }: Description): string[] {
  const rows = [...new Set(lists.flatMap(({ row }) => (row && keyFieldOf(row) ? row : [])))];
  const keyed = types.filter(
    (type) => isObjectType(type) && fieldOf(type, "id") && columnsOf(type).length > 1,
  );
  const pairs = rows.flatMap((row, index) =>
    keyed
      .filter((type) => isSameTable(row, type) && !rows.slice(0, index).includes(type))
      .map((type) => [row.name, type.name]),
  );
  const [[first, second] = []] = pairs;
  if (!first) return [];
  const named = pairs.slice(0, MAX_NAMED).map((pair) => pair.join(" and "));
  return [
    `These seem to be one table each, and Apollo will store their rows apart: ${named.join("; ")}${pairs.length > MAX_NAMED ? "; and more" : ""}.`,
    `  To join them, give InMemoryCache typePolicies: { ${second}: { keyFields: ({ id }) => \`${first}:\${id}\` } }`,
  ];
}
