import type { Fields } from "../../core/model/values.js";
import type { StoreView } from "../../core/model/view.js";
import type { Evidence } from "./Evidence.js";

/** All that the engine may ask of the cache about declared lists, whose rules the cache may speak for or against. */
export interface CacheView extends StoreView {
  evidence: Evidence;
  /** A row with its custom scalars as the server sends them, which is how a variant's arguments are. */
  serialized(this: void, fields: Fields): Fields;
  /** The values by which a foreign key may name an entity. */
  keysOf(cacheId: string): unknown[];
}
