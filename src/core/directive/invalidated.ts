// The lists that `invalidate` means.
import { Draft } from "../apollo/Draft.js";
import type { Cache, Store } from "../apollo/internals.js";
import { isType } from "../apollo/policies.js";
import { scanLists } from "../apollo/scanLists.js";
import type { UnsureChange } from "../model/change.js";
import { ROOT } from "../model/values.js";
import { listKeyOf, type KnownList, type UnruledField } from "../model/variant.js";
import type { UnsureReason } from "../model/verdict.js";
import type { Received } from "./received.js";

type Known = Pick<Received, "lists" | "rules" | "schema" | "cache" | "store">;

/** Without a module, the cache itself shows which fields hold rows. A number on Query may count some. */
export function findCachedLists(cache: Cache, store: Store): UnruledField[] {
  const { resolve } = new Draft(cache, store);
  return scanLists(store, resolve).flatMap(({ list: { rows }, ...field }) => {
    const of = (resolve(rows?.[0])?.__typename ?? "") as string;
    const mayHoldRows = field.owner === ROOT || of || rows?.length === 0;
    return mayHoldRows ? { ...field, kind: "no-rule", of } : [];
  });
}

/** The lists whose rows may be of these types or that depend on them, or else all lists. */
export function listsToInvalidate(
  typenames: readonly string[] | undefined,
  { lists: known, rules, schema, cache, store }: Known,
): KnownList[] {
  const keys = new Set(known.map(listKeyOf));
  const found = schema
    ? []
    : findCachedLists(cache, store).filter((list) => !keys.has(listKeyOf(list)));
  const overlaps = (a: string, b: string): boolean =>
    isType(cache, a, b) || !!schema?.withMembers(b).includes(a);
  const isMeant = ({ of }: KnownList): boolean =>
    !typenames || !of || typenames.some((type) => overlaps(type, of) || overlaps(of, type));
  const distinct = new Map(
    found.filter(isMeant).map((list) => [`${list.owner} ${listKeyOf(list)}`, list]),
  );
  return [
    ...new Set([
      ...known.filter(isMeant),
      ...(rules?.dependentsOf(cache, known, typenames ?? []) ?? []),
      ...distinct.values(),
    ]),
  ];
}

/** The change that makes the lists of some row types stale, or else everything. */
export function invalidationOf(
  typenames: readonly string[] | undefined,
  reason: UnsureReason,
  known: Known,
): UnsureChange {
  const findFields = (): KnownList[] => listsToInvalidate(typenames, known);
  return {
    kind: "unsure",
    reason,
    fields: findFields(),
    findFields,
    invalidatesAll: typenames ? undefined : {},
  };
}
