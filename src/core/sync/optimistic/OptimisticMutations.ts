import { variablesOf, type Store, type Write } from "../../apollo/internals.js";
import {
  extendLayer,
  isLive,
  isTopLayer,
  keyOfLayer,
  layersOf,
  replayLayers,
  showLayer,
  type Layer,
  type LayerKey,
} from "../../apollo/layers.js";
import { outlineOf } from "../../apollo/selections.js";
import type { Row } from "../../model/row.js";
import { agree, isFunction, pick, same, scalarsIn, type Fields } from "../../model/values.js";
import { applyMissed } from "../missedChanges.js";
import type { SentChange } from "../operations.js";
import { Refetcher } from "../refetch/Refetcher.js";
import { askedAt } from "../refetch/StaleFields.js";
import { report } from "../report.js";
import { guarded, reportError } from "../settings.js";
import type { TrackedCache } from "../TrackedCache.js";
import type { HeldEvents } from "./HeldEvents.js";
import { OptimisticLayer, type RealRow } from "./OptimisticLayer.js";

/** The fields of an optimistic row that its mutation sent, and that its real row must therefore have. */
function sentFields({ fields }: Row, ID: string, variables: Fields): Fields {
  const sent = scalarsIn(variables).map(([, value]) => value);
  const wasSent = (value: unknown): boolean => sent.some((each) => same(each, value));
  return pick(fields, (key) => key === "__typename" || (key !== ID && wasSent(fields[key])));
}

/** The mutations that have an optimistic layer. */
export class OptimisticMutations {
  /** The response that Apollo wrote into each layer, until a mutation claims it. */
  private readonly responses = new WeakMap<LayerKey, Write | "claimed">();
  private readonly live = new Map<SentChange, OptimisticLayer>();
  private readonly shown = new WeakSet<SentChange>();
  private readonly taken = new WeakSet<Write>();

  constructor(
    private readonly tracked: TrackedCache,
    private readonly refetcher: Refetcher,
    private readonly held: HeldEvents,
  ) {}

  noteResponse(layer: Store, write: Write): void {
    if (!this.responses.has(keyOfLayer(layer))) this.responses.set(keyOfLayer(layer), write);
  }

  hasLayer(operation: SentChange): boolean {
    return this.live.has(operation);
  }

  wasShown(operation: SentChange): boolean {
    return this.shown.has(operation);
  }

  /** The types that some layer shows a new row of, under a temporary id. */
  typesBeingAdded(): unknown[] {
    return [...this.live.values()].flatMap((result) => result.newRows().map(({ type }) => type));
  }

  /** The optimistic response that Apollo has written for a mutation. Each is given once. */
  takeResponse(
    operation: Pick<SentChange, "name" | "variables">,
    response: unknown,
  ): Write | undefined {
    const write = this.findLayer(operation, response, this.taken)?.[1];
    if (write) this.taken.add(write);
    return write;
  }

  /** Finds Apollo's layer for a mutation and patches the lists in it, now and at every replay. */
  join(operation: SentChange, response: unknown): void {
    const [layer, write] = this.findLayer(operation, response) ?? [];
    if (!layer || !write) return;
    const { cache, client, state } = this.tracked;
    const { settings, name } = operation;
    const result = new OptimisticLayer(operation, layer, write, this.tracked, (row, ID) =>
      this.findRealRow(operation, row, ID),
    );
    extendLayer(layer, (replayed) => guarded(settings, () => result.patch(replayed)));
    this.responses.set(keyOfLayer(layer), "claimed");
    this.live.set(operation, result);
    this.shown.add(operation);

    const outcomes = result.patch(layer, (error) => reportError(settings, error));
    report(settings, outcomes, this.tracked, { operationName: name, optimistic: true });
    // This layer may change a real row that a lower one still shows under its temporary id.
    const mayNameRealRow =
      this.live.size > 1 &&
      state.timeline.journal.writesSince(0).size + this.held.writes().length > 0;
    if (mayNameRealRow || !isTopLayer(cache, layer)) replayLayers(cache);
    showLayer(cache, client, layer);
  }

  /** The mutations whose layers Apollo has removed. */
  ended(): SentChange[] {
    if (!this.live.size) return [];
    return [...this.live]
      .filter(([, { layer }]) => !isLive(this.tracked.cache, layer))
      .map(([operation]) => operation);
  }

  end(operation: SentChange, how: "answered" | "rolled-back"): void {
    const result = this.live.get(operation);
    this.live.delete(operation);
    const { state, clock } = this.tracked;
    if (!result || how === "answered" || operation.state !== state) return;
    const missed = result.rolledBack(clock.now + 1);
    if (!missed.length) return;
    clock.tick();
    for (const entry of missed) state.timeline.changes.add(entry);
    const { settings, sentAt } = operation;
    const writes = state.timeline.journal.writesSince(sentAt);
    this.refetcher.take(
      applyMissed(missed, writes, this.tracked, settings),
      settings,
      askedAt(clock.now),
    );
  }

  private findLayer(
    { name, variables }: Pick<SentChange, "name" | "variables">,
    response: unknown,
    taken?: WeakSet<Write>,
  ): [Layer, Write] | undefined {
    const { cache } = this.tracked;
    const unclaimed = layersOf(cache).flatMap((layer): [Layer, Write][] => {
      const write = this.responses.get(keyOfLayer(layer));
      return typeof write === "object" && !taken?.has(write) && outlineOf(write.query).name === name
        ? [[layer, write]]
        : [];
    });
    // Several are unclaimed only behind an asynchronous link, or if some have no directive.
    return (
      unclaimed.find(([, write]) => same(variablesOf(cache, write), variables)) ??
      unclaimed.find(([, write]) => isFunction(response) || same(write.result, response))
    );
  }

  /**
   * The real row behind an optimistic ADD may reach the cache first, by a query or a subscription. No id
   * links the two, so this looks for a new row with the values that were sent. Only the display depends on it.
   */
  private findRealRow(operation: SentChange, row: Row, ID: string): RealRow | undefined {
    const { state, sentAt, variables, settings } = operation;
    const { timeline } = state;
    const racing = [timeline.journal.writesSince(sentAt), ...this.held.writes()].flatMap(
      (writes) => [...writes],
    );
    const sent = racing.length ? sentFields(row, ID, variables) : {};
    for (const [id, { prior, fields }] of racing) {
      if (prior || !agree(sent, fields)) continue;
      const events = timeline.rows.eventsOf(`${fields[ID] as string}`);
      if (events.some(({ type, source }) => type === "ADD" && source === "mutation")) continue;
      // With temporary ids, another mutation's edit of the temporary row is about to be shown on the real one.
      const isChanged = [...this.live].some(
        ([other, result]) =>
          result.changesRow(id) ||
          (settings.temporaryIds && other !== operation && result.changesRow(row.key ?? "")),
      );
      return { id, listed: events.length > 0 || isChanged };
    }
    return undefined;
  }
}
