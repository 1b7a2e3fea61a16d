import type { Write } from "../../apollo/internals.js";
import { layersUnder, lookUnder, overrides, type Layer } from "../../apollo/layers.js";
import { changesOf } from "../../directive/changes.js";
import type { OnError } from "../../directive/given.js";
import { rowsOf, toUnsure, type Change } from "../../model/change.js";
import type { Row } from "../../model/row.js";
import { refOf, same, type Fields } from "../../model/values.js";
import { nameOf, type Variant } from "../../model/variant.js";
import type { Outcome, Relevance } from "../../patch/workspace.js";
import type { LoggedChange } from "../../timeline/ChangeLog.js";
import type { Moment } from "../../timeline/Clock.js";
import type { ApplyContext, Tracing } from "../../timeline/Tracing.js";
import { apply } from "../apply.js";
import { receive, type SentChange } from "../operations.js";
import type { TrackedCache } from "../TrackedCache.js";
import { withoutReturnedParts } from "../workspaces.js";

/** The real row behind an optimistic ADD, which has reached the cache before its mutation's result. */
export interface RealRow {
  id: string;
  /** Whether the link has put it in the lists, rather than only a query in some. */
  listed: boolean;
}

export type FindRealRow = (row: Row, ID: string) => RealRow | undefined;

const tracings = new WeakMap<Layer, Tracing>();

/** The real rows that each layer has found behind its temporary ones, by the temporary cache id. */
const realRows = new WeakMap<Layer, Map<unknown, RealRow>>();
const ignore: OnError = () => {};

/**
 * One mutation's optimistic result. Its lists are patched inside Apollo's own layer for it. They then
 * come and go with that layer, are replayed with it, and refer to the very row that it holds.
 */
export class OptimisticLayer {
  private changes: Change<Row>[] = [];
  private returned = new Map<string, Fields>();
  /** The rows that were cached when its changes were found. */
  private cached = new Set<Row>();
  /** The variables that its changes were found with. They differ once a temporary id has become a real one. */
  private foundWith: { variables: Fields | undefined } | undefined;
  /** The names of the growing variants that it has patched. */
  private readonly growing = new Set<string>();

  constructor(
    private readonly operation: SentChange,
    readonly layer: Layer,
    private readonly write: Write,
    private readonly tracked: TrackedCache,
    private readonly findRealRow: FindRealRow,
  ) {}

  newRows(): Row[] {
    return this.changes.flatMap((change) =>
      rowsOf(change).filter((row) => this.isNew(row, change)),
    );
  }

  changesRow(id: string): boolean {
    return this.rows().some(({ key }) => key === id);
  }

  /** Patches the lists in the layer, which Apollo has just filled. */
  patch(layer: Layer, onError: OnError = ignore): Outcome[] {
    this.findChanges(layer);
    realRows.set(layer, new Map());

    const changes = this.changes.map((change) => this.withLiveRows(change, layer));
    const realIds = [...(realRows.get(layer)?.values() ?? [])].map(({ id }) => id);
    const { outcomes, tracing } = apply(
      changes,
      {
        tracked: this.tracked,
        state: this.operation.state,
        store: layer,
        lists: this.operation.settings.lists,
        context: this.contextIn(layer),
        provisional: true,
        assess: (variant) => this.assess(variant, layer, realIds),
      },
      onError,
    );
    tracings.set(layer, tracing);
    for (const { variant, action } of outcomes)
      if (action === "patched" && variant.key === "joining") this.growing.add(nameOf(variant));
    return outcomes;
  }

  /** After a rollback, a `fetchMore` sent meanwhile has counted its offset on a list that the server never had. */
  rolledBack(at: Moment): LoggedChange[] {
    const only = this.growing;
    return only.size
      ? this.changes.map((change) => ({ at, only, change: toUnsure(change, "race") }))
      : [];
  }

  private findChanges(layer: Layer): void {
    const { operation, tracked } = this;
    const write = tracked.temporary.inLayer(layer, this.write);
    if (this.foundWith && same(this.foundWith.variables, write.variables)) return;
    const received = {
      ...receive(operation, write, write.result ?? {}, tracked),
      store: layer,
      isOptimistic: true,
    };
    // The same mistake will show with the real result, and is reported then.
    const changes = changesOf(
      operation.entries,
      received,
      operation.settings.rules?.widen(operation, tracked),
      ignore,
    );
    this.foundWith = { variables: write.variables };
    this.changes = changes.filter(({ kind }) => kind !== "unsure");
    this.returned = received.normalised.entities;
    this.cached = new Set(this.rows().filter(({ key = "" }) => lookUnder(layer, key)));
  }

  private rows(): Row[] {
    return this.changes.flatMap(rowsOf);
  }

  /** Whether the row has a temporary id. */
  private isNew(row: Row, change: Change<Row>): boolean {
    if (change.kind === "unsure" || change.step.list) return false;
    const { type } = change.step;
    return (type === "ADD" || type === "UPSERT") && !this.cached.has(row);
  }

  private withLiveRows(change: Change<Row>, layer: Layer): Change<Row> {
    if (change.kind === "unsure") return change;
    const { ID } = change.step;
    const rows = change.rows.filter((row) => {
      const isNew = this.isNew(row, change);
      // An edit to a temporary row ends with that row's own layer.
      if (!isNew && this.cached.has(row) && !lookUnder(layer, row.key ?? "")) return false;
      const real = isNew
        ? this.findRealRow(row, ID)
        : layersUnder(layer)
            .map((below) => realRows.get(below)?.get(row.key))
            .find(Boolean);
      if (real) realRows.get(layer)?.set(row.key, real);
      if (isNew) this.tracked.temporary.noteSeen(row.key, real && lookUnder(layer, real.id));
      return !real?.listed;
    });
    return { ...change, rows };
  }

  private contextIn(layer: Layer): ApplyContext {
    const { sentAt } = this.operation;
    return {
      route: "optimistic",
      sentAt,
      since: this.tracked.clock.oldestOpenChange(sentAt),
      arrivedAt: Infinity,
      now: Infinity,
      storage: "stored",
      under: layersUnder(layer).flatMap((below) => tracings.get(below) ?? []),
      priorOf: (id) => lookUnder(layer, id),
    };
  }

  private assess(variant: Variant, layer: Layer, realIds: unknown[]): Relevance {
    if (realIds.length && variant.list?.rows?.some((node) => realIds.includes(refOf(node))))
      return "current";
    // A hand-written `update` may have made the change already.
    if (overrides(layer, variant.id, variant.path[0])) variant.freshness = "raced";
    return withoutReturnedParts(variant, this.returned, () => undefined);
  }
}
