// A large schema has thousands of lists, of which one change is about a few.
import { memo } from "./tables.js";
import { isUsersRule, type DeclaredField, type KnownList } from "./variant.js";

type Index = WeakMap<KnownList[], Map<string, KnownList[]>>;

const NONE: KnownList[] = [];

const lookUp =
  (index: Index, keyOf: (list: KnownList) => string) =>
  (lists: KnownList[], key: string): KnownList[] =>
    memo(index, lists, () => {
      const table = new Map<string, KnownList[]>();
      for (const list of lists) memo(table, keyOf(list), () => []).push(list);
      return table;
    }).get(key) ?? NONE;

/** The lists whose field has this name. */
export const listsNamed = /* @__PURE__ */ lookUp(new WeakMap(), ({ name }) => name);

/** The lists whose rule gives exactly this row type. */
export const listsOfType = /* @__PURE__ */ lookUp(new WeakMap(), ({ of }) => of);

/** The lists that are fields of this type. */
export const listsOwnedBy = /* @__PURE__ */ lookUp(new WeakMap(), ({ type }) => type);

const usersRules = new WeakMap<KnownList[], DeclaredField[]>();

/** The lists whose rules the user gave. */
export const usersRulesIn = (lists: KnownList[]): DeclaredField[] =>
  memo(usersRules, lists, () => lists.filter(isUsersRule));
