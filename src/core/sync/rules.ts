// The seam. The core patches what a directive names, and asks this of whatever is plugged in for the rest.
import type { Draft } from "../apollo/Draft.js";
import type { StoredField } from "../apollo/storedFields.js";
import type { Widen } from "../directive/changes.js";
import type { RulesForSteps } from "../directive/received.js";
import type { DeclaredChange } from "../model/change.js";
import type { KnownList } from "../model/variant.js";
import type { Writes } from "../model/writes.js";
import type { Outcome, Workspace } from "../patch/workspace.js";
import type { Moment } from "../timeline/Clock.js";
import type { Resolved, SentChange } from "./operations.js";
import type { Round } from "./refetch/fetchLoaded.js";
import type { StaleField } from "./refetch/staleQueries.js";
import type { Settings } from "./settings.js";
import type { TrackedCache } from "./TrackedCache.js";

/** What the rules make of a result that has been applied. */
export interface Aftermath {
  /** The patched variants that a refetch is to confirm. */
  confirmations: Outcome[];
  /** The names of the fields that are proved fresh, though the change may have altered anything. */
  fresh: string[];
}

export interface Rules extends RulesForSteps {
  /** Gives the function that adds to an operation's changes all else that they may reach. */
  widen(operation: SentChange, tracked: TrackedCache): Widen;
  /** `lists` has those that may read a changed row through a relation. */
  patch(
    change: DeclaredChange,
    workspace: Workspace,
    lists: KnownList[],
    tracked: TrackedCache,
  ): Outcome[];
  beforeResult(settings: Settings, since: Moment, tracked: TrackedCache): void;
  afterResult(result: Resolved, outcomes: Outcome[], tracked: TrackedCache): Aftermath;
  /** For development. What it gives is called once the refetch has been written. */
  beforeRefetch(
    fields: StaleField[],
    round: Round,
    tracked: TrackedCache,
  ): (() => void) | undefined;
  /** A page has been joined to a list while a change was under way. */
  afterRacedPage(
    field: StoredField,
    writes: Writes,
    draft: Draft,
    settings: Settings,
    tracked: TrackedCache,
  ): void;
}
