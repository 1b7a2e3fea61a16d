// The operations that pass through the link.
import type { CheckedEntry } from "../directive/registry.js";
import type { Source } from "../model/change.js";
import type { Fields } from "../model/values.js";
import type { Sent } from "../timeline/Clock.js";
import type { Settings } from "./settings.js";
import type { StoreState } from "./TrackedCache.js";

export interface SentOperation extends Sent {
  readonly settings: Settings;
  readonly variables: Fields;
}

/** A mutation or subscription that has a directive. */
export interface SentChange extends SentOperation {
  readonly source: Source;
  readonly entries: CheckedEntry[];
  /** The store that it was sent from. */
  readonly state: StoreState;
}

/** What a link receives. With `@defer`, several of these make one result. */
export interface Payload {
  data?: unknown;
  errors?: readonly unknown[];
  hasNext?: boolean;
}
