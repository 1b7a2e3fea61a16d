// What the link asks of a generated schema. The code behind it ships only to apps that import one.
import type { Cache, Request, Write } from "../apollo/internals.js";
import type { DeclaredField, Variant } from "../model/variant.js";
import type { Resolve } from "../model/view.js";
/** What a link receives. With `@defer`, several of these make one result. */
export interface Payload {
  data?: unknown;
  errors?: readonly unknown[];
  hasNext?: boolean;
}

/** A request with the fields that the lists need. */
export interface Extension {
  query: Request["query"];
  /** A payload as the caller's own document would have got it. */
  forCaller(this: void, payload: Payload): Payload;
  /** Apollo's write of that payload, with the added fields put back. */
  forCache(this: void, write: Write): Write;
}

/** What is cached when a request is sent. */
export interface Cached {
  cache: Cache;
  lists: DeclaredField[];
  resolve: Resolve;
  variantsOf(this: void, fields: DeclaredField[]): Variant<DeclaredField>[];
}

export interface SchemaRuntime {
  /** Has the cache identify the row types that have no `id`. */
  addKeys(cache: Cache): void;
  extend(request: Request, cached: Cached): Extension | undefined;
}
