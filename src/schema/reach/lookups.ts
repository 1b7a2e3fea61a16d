// Is a field of Query a lookup of one row by a key, or does it pick its row from many?
import { byAuthority, keysOfEntity } from "../../core/directive/authority.js";
import { memo } from "../../core/model/tables.js";
import { lastOf, refOf, scalarsIn } from "../../core/model/values.js";
import type { KnownField, Variant } from "../../core/model/variant.js";
import type { Resolve } from "../../core/model/view.js";
import {
  BARE_ID_NAMES,
  BY_KEY,
  idNamesOf,
  NODE_ID,
  PLAIN_WORDS,
} from "../../core/conventions/conventions.js";
import { plainOf, stemOf, wordsOf } from "../../core/conventions/names.js";
import { isPageSize } from "../../core/conventions/paging.js";
import type { Cached } from "../../core/sync/extension.js";
import { TypeGraph } from "../TypeGraph.js";
import { setsField } from "./impact.js";

/** The fields that a lookup's row must have, with their values. */
export type LookupKeys = [field: string, value: unknown][];

/** Whether a field's name is just that of a type, as in `findPost`, `allPosts` or `post_by_pk`. */
export const isNamedFor = (name: string, type: string): boolean =>
  [
    name,
    wordsOf(name)
      .filter((word) => !PLAIN_WORDS.test(word))
      .join(""),
  ].some((each) => stemOf(each) === stemOf(type));

const givenTo = ({ args }: Variant): LookupKeys =>
  scalarsIn(args ?? {}).flatMap(([path, value]): LookupKeys =>
    value == null ? [] : [[`${lastOf(path)}`, value]],
  );

/** Whether an argument is about another of the row's fields, as `authorId` is, and so equals the row's key only by chance. */
function isAboutField(argument: string, type: string, { table }: TypeGraph): boolean {
  const key = table.keyFieldOf(type);
  return (
    isPageSize(argument) ||
    table.fieldsOf(type).some((field) => field !== key && setsField(argument, field))
  );
}

/** The argument whose value is the key of the answer in every cached variant that has one. */
function keyArgumentOf(
  variants: Variant[],
  graph: TypeGraph,
  resolve: Resolve,
): string | undefined {
  const [first = [], ...others] = variants.flatMap((variant) => {
    const [id, row] = [refOf(variant.value), resolve(variant.value)];
    if (!id || !row) return [];
    const isKey = ([name, value]: LookupKeys[number]): boolean =>
      keysOfEntity(id, row).includes(String(value)) &&
      !isAboutField(name, row.__typename as string, graph);
    return [
      givenTo(variant)
        .filter(isKey)
        .map(([name]) => name),
    ];
  });
  return first.find((name) => others.every((names) => names.includes(name)));
}

const keyArguments = new WeakMap<Cached, Map<KnownField, string | false>>();

/** What a lookup by a key asks for. It is empty for any other field. */
export function keysAskedBy(
  variant: Variant<KnownField>,
  graph: TypeGraph,
  cached: Cached,
): LookupKeys {
  const { field } = variant;
  const given = givenTo(variant);
  const ownNames = [...BARE_ID_NAMES, ...idNamesOf(plainOf(field.of)), plainOf(NODE_ID)];
  return byAuthority({
    cache(): LookupKeys | undefined {
      const known = memo(keyArguments, cached, () => new Map<KnownField, string | false>());
      const argument = memo(
        known,
        field,
        () => keyArgumentOf(cached.variantsOf([field]), graph, cached.resolve) ?? false,
      );
      const value = given.find(([name]) => name === argument)?.[1];
      const isOwnField = graph.table.typeOf(field.of, `${argument}`);
      return value === undefined
        ? undefined
        : [[(isOwnField ? `${argument}` : graph.table.keyFieldOf(field.of)) ?? "id", value]];
    },
    name: () =>
      isNamedFor(field.name.replace(BY_KEY, ""), field.of) ||
      given.some(([name]) => ownNames.includes(plainOf(name)))
        ? given
        : [],
  });
}
