import { compareValues, plainOrder, type Collate } from "../rules/compare.js";
import type { SortKey } from "../model/rule.js";
import { check, functionOr, shaped, type Check } from "../errors/check.js";
import { isFunction, type Fields } from "../model/values.js";

/** The options that every dialect takes. */
export interface DialectOptions {
  /**
   * The order of a list that asks for none.
   * @defaultValue by `id`, except for Hasura, which has no default order
   */
  defaultOrder?: readonly SortKey[];
  /**
   * How the server orders text: by code unit (PostgreSQL's "C"), or as a collator or function does.
   * @defaultValue unknown, so text is placed only where the common collations agree; for
   * json-graphql-server, `"codeUnit"`
   */
  collation?: "codeUnit" | { compare(this: void, a: string, b: string): number } | Collate;
}

/** Checks a dialect's options, and returns its collation. */
export function readOptions(
  options: DialectOptions,
  more?: Record<string, Check>,
): Collate | undefined {
  check(
    options,
    "dialect",
    shaped({
      defaultOrder: (keys) => Array.isArray(keys) && keys.every((key?: Fields) => key?.field),
      collation: functionOr(
        (value) => value === "codeUnit" || isFunction((value as Fields | null)?.compare),
      ),
      ...more,
    }),
  );
  const { collation } = options;
  return collation === "codeUnit"
    ? plainOrder
    : typeof collation === "function"
      ? collation
      : collation?.compare;
}

/** Completes sort keys as PostgreSQL reads them: a null is larger than any value. */
export function postgresOrder(
  collate?: Collate,
): (keys?: readonly (SortKey | undefined)[]) => SortKey[] | undefined {
  const compare =
    collate && ((a: unknown, b: unknown): number | undefined => compareValues(a, b, collate));
  return (keys) =>
    keys?.every(Boolean)
      ? keys.map((key) => ({
          field: key!.field,
          direction: key!.direction ?? "ASC",
          nulls: key!.nulls ?? (key!.direction === "DESC" ? "FIRST" : "LAST"),
          compare: key!.compare ?? compare,
        }))
      : undefined;
}

/** Whether every argument that has a value is one that the dialect knows. */
export const knowsAll = (args: Fields, names: string[]): boolean =>
  Object.keys(args).every((name) => names.includes(name) || args[name] == null);
