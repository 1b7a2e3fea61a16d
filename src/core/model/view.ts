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
  /** The fields of a row that no change is under way for. Absent where nothing may be learnt. */
  atRest?: Resolve;
}

/** Follows a path of store keys through inline objects and references. */
export const valueAt = (resolve: Resolve, value: unknown, path: readonly string[]): unknown =>
  path.reduce((holder, key) => resolve(holder)?.[key], value);
