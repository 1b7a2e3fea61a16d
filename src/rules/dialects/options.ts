import { plainOrder, type Collate } from "../../core/engine/order.js";

import type { SortKey } from "../../core/model/rule.js";
import { own, type Fields } from "../../core/model/values.js";
import { compareInColumn, type Column, type Database } from "./columns.js";

/** The options that every dialect takes. */
export interface DialectOptions {
  /**
   * The order of a list that asks for none.
   * @defaultValue the server's own
   */
  defaultOrder?: readonly SortKey[];
  /**
   * How the server orders text: by code unit (PostgreSQL's "C"), or as a collator or function does.
   * Text that it tells apart is also unequal.
   * @defaultValue unknown, so text is placed only where the common collations agree; for
   * json-graphql-server, `"codeUnit"`
   */
  collation?: "codeUnit" | { compare(this: void, a: string, b: string): number } | Collate;
  /**
   * The database, which decides where nulls sort, how enums sort, and whether LIKE ignores letter case.
   * @defaultValue `"postgres"`; for Strapi and Payload unknown, and unsure where the databases differ
   */
  database?: Database;
  /**
   * The values of each enum field, in their declared order.
   * @defaultValue unknown, so values that look like an enum have no order
   * @example `enums: { priority: ["LOW", "MEDIUM", "HIGH"] }`
   */
  enums?: Record<string, readonly string[]>;
  /**
   * What the text in each field stands for.
   * @defaultValue unknown, so it is compared only where the readings agree
   * @example `scalars: { price: "number", code: "text" }`
   */
  scalars?: Record<string, "text" | "number" | "date">;
}

/** What a dialect's options say about the field at a path such as `"author.name"`. */
export type Columns = (path: string) => Column;

export function readOptions(options: DialectOptions, usual?: Database): Columns {
  const { collation, database = usual, enums = {}, scalars = {} } = options;
  const given =
    typeof collation === "function"
      ? collation
      : (collation as { compare?: Collate } | undefined)?.compare;
  const collate = collation === "codeUnit" ? plainOrder : given;
  return (name) => ({
    name,
    collate,
    database,
    values: own(enums, name),
    kind: own(scalars, name),
  });
}

/** A null is larger than any value to PostgreSQL, and smaller to SQLite and MySQL. */
function nullsOf({ direction }: SortKey, { database }: Column): SortKey["nulls"] {
  return database && ((database === "postgres") === (direction === "DESC") ? "FIRST" : "LAST");
}

/** Completes sort keys as the database reads them. One that is not understood makes the order unknown. */
export function sqlOrder(
  keys: readonly (SortKey | undefined)[],
  columns: Columns,
): SortKey[] | undefined {
  const known = keys.flatMap((key) => key ?? []);
  if (known.length < keys.length) return undefined;
  return known.map((key) => {
    const column = columns(key.field);
    return {
      field: key.field,
      direction: key.direction ?? "ASC",
      nulls: key.nulls ?? nullsOf(key, column),
      compare: key.compare ?? ((a, b) => compareInColumn(a, b, column)),
    };
  });
}

/** Whether every argument that has a value is one that the dialect knows. */
export const knowsAll = (args: Fields, names: string[]): boolean =>
  Object.keys(args).every((name) => names.includes(name) || args[name] == null);
