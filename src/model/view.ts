import type { Evidence } from "./Evidence.js";
import type { Fields } from "./values.js";

/** Gives the known fields behind a reference or an inline object. */
export type Resolve = (value: unknown) => Fields | undefined;

/** All that the engine may ask of the cache about named variants. */
export interface StoreView {
  resolve: Resolve;
  isType(type: unknown, wanted: string): boolean;
  shareSupertype(a: string, b: unknown): boolean;
  /** Whether to show a row whose place is unsure, because the user already sees it. */
  provisional: boolean;
}

/** The same for declared lists, whose rules the cache may speak for or against. */
export interface CacheView extends StoreView {
  evidence: Evidence;
  /** A row with its custom scalars as the server sends them, which is how a variant's arguments are. */
  serialized(this: void, fields: Fields): Fields;
  /** The values by which a foreign key may name an entity. */
  keysOf(cacheId: string): unknown[];
  /** The fields of a row that no change is under way for. Absent where nothing may be learnt. */
  atRest?: Resolve;
}

/** Follows a path of store keys through inline objects and references. */
export const valueAt = (resolve: Resolve, value: unknown, path: readonly string[]): unknown =>
  path.reduce((holder, key) => resolve(holder)?.[key], value);
