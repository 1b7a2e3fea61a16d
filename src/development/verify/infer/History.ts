// The cases that have been seen of one mutation or subscription.
import type { Cache } from "../../../core/apollo/internals.js";
import type { Source } from "../../../core/model/change.js";
import { at } from "../../../core/model/values.js";
import type { Difference } from "../Burst.js";
import { isAlike } from "../compare.js";
import type { SeenResult } from "../SeenChange.js";
import type { AnsweredField, ServerState } from "../ServerState.js";

/** Of the cases that changed the same fields, only this many are kept. Each holds all that the server answered. */
const MAX_ALIKE = 20;

/** One change, with what the server had on both sides of it. */
export interface Case {
  result: SeenResult;
  /** The fields that the result itself has not brought up to date, changed or not. */
  differences: Difference[];
  before: ServerState;
  after: ServerState;
  cache: Cache;
}

export const isChanged = ({ server }: Difference): boolean => server === "changed";

/** Apollo stores a result's own entities, so those of their fields need no directive. */
function isInResult(
  { after: { owner, path, value } }: Difference,
  result: SeenResult | undefined,
): boolean {
  const returned = at(
    result?.entities.get(owner),
    path.map(({ storeKey }) => storeKey),
  );
  return returned !== undefined && isAlike(returned, value);
}

export class History {
  /** A field of each key that changed in a burst, or after a result with errors. Nothing says how. */
  readonly changedSomehow = new Map<string, AnsweredField>();
  /** How many refetches have changed nothing. It stays 0 once one has been of use. */
  idleRefetches = 0;
  private needsRefetch = false;
  private readonly alike = new Map<string, Case[]>();

  constructor(
    readonly source: Source,
    readonly name: string,
  ) {}

  get cases(): Case[] {
    return [...this.alike.values()].flat();
  }

  add(seen: Omit<Case, "result"> & { result: SeenResult | undefined }): void {
    const { result } = seen;
    const differences = seen.differences.filter((each) => !isInResult(each, result));
    const changed = differences.filter(isChanged).map(({ after }) => after);
    if (!result) {
      for (const field of changed) this.changedSomehow.set(field.key, field);
      return;
    }
    const kind = [...new Set(changed.map(({ key }) => key))].sort().join();
    const earlier = this.alike.get(kind) ?? [];
    if (earlier.length < MAX_ALIKE)
      this.alike.set(kind, [...earlier, { ...seen, result, differences }]);
  }

  noteRefetch(outcome: "idle" | "useful"): void {
    this.needsRefetch ||= outcome === "useful";
    this.idleRefetches = this.needsRefetch ? 0 : this.idleRefetches + 1;
  }
}
