// The operations that pass through the link.
import type { QueryOptions, Write } from "../apollo/internals.js";
import type { CheckedEntry } from "../directive/registry.js";
import type { Source } from "../model/change.js";
import type { Fields } from "../model/values.js";
import type { Sent } from "../timeline/Clock.js";
import type { Extension } from "./extension.js";
import type { Settings } from "./settings.js";
import type { StoreState } from "./TrackedCache.js";

export interface SentOperation extends Sent {
  readonly settings: Settings;
  readonly variables: Fields;
  /** The fields that the link added to the request, if any. */
  readonly extension?: Extension;
}

export interface SentQuery extends SentOperation {
  /** What it takes to send the query again. */
  readonly options: QueryOptions;
  /** For the link's own request: takes the result, which is then not written. */
  readonly hold?: (write: Write) => void;
}

/** A mutation or subscription that has a directive. */
export interface SentChange extends SentOperation {
  readonly source: Source;
  readonly entries: CheckedEntry[];
  /** The store that it was sent from. */
  readonly state: StoreState;
}
