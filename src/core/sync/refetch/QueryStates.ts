import type { Selection } from "../../apollo/selections.js";
import { remember } from "../../model/tables.js";
import { QueryState } from "./QueryState.js";
import type { FieldChoice, StaleField, StaleQuery } from "./staleQueries.js";

/** Under `reach: "related"`, a field that is stale for no known reason waits until its root field is wanted. */
const mayWait = ({ staleness: { reason, settings, cause } }: StaleField): boolean =>
  reason === "distant" &&
  cause.source !== "read" &&
  settings.reach === "related" &&
  !!settings.schema;

/** The state of each query of one store that is being refetched, or that is to be. */
export class QueryStates implements FieldChoice {
  private readonly states = new Map<string, QueryState>();
  /** For `reach: "related"`: the root fields that a related change or a new reader wants, by reader. */
  private readonly wantedRoots = new Map<string, Set<string>>();

  of(key: string): QueryState {
    return this.states.get(key) ?? remember(this.states, key, new QueryState());
  }

  get all(): QueryState[] {
    return [...this.states.values()];
  }

  want(key: string, roots: Selection[]): void {
    const keys = [...(this.wantedRoots.get(key) ?? []), ...roots.map((root) => root.key)];
    remember(this.wantedRoots, key, new Set(keys));
  }

  wanted(key: string, fields: StaleField[]): StaleField[] {
    const roots = this.wantedRoots.get(key) ?? new Set();
    // A root field that is fresh again needs another related change or reader.
    for (const root of roots)
      if (!fields.some(({ rootKey }) => rootKey === root)) roots.delete(root);
    return fields.filter((field) => !mayWait(field) || roots.has(field.rootKey));
  }

  answerable(key: string, fields: StaleField[]): StaleField[] {
    return this.states.get(key)?.answerable(fields) ?? fields;
  }

  /** Forgets what is not needed for the queries that are still stale. */
  keepOnly(stale: StaleQuery[]): void {
    const keys = new Set(stale.map(({ key }) => key));
    for (const [key, state] of this.states)
      if (!keys.has(key) && state.isBlank) this.states.delete(key);
  }
}
