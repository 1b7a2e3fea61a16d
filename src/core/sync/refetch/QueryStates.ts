import type { Selection } from "../../apollo/selections.js";
import { remember } from "../../model/tables.js";
import { QueryState } from "./QueryState.js";
import type { FieldChoice, StaleField, StaleQuery } from "./staleQueries.js";

export interface Reach extends Pick<FieldChoice, "wanted"> {
  /** A reader with this key wants some of its root fields fetched. */
  want(key: string, roots: Selection[]): void;
}

/** The state of each query of one store that is being refetched, or that is to be. */
export class QueryStates implements FieldChoice {
  private readonly states = new Map<string, QueryState>();

  /** Set under `reach: "related"`, where not every stale field on screen is refetched at once. */
  reach: Reach | undefined;

  wanted(key: string, fields: StaleField[]): StaleField[] {
    return this.reach?.wanted(key, fields) ?? fields;
  }

  of(key: string): QueryState {
    return this.states.get(key) ?? remember(this.states, key, new QueryState());
  }

  get all(): QueryState[] {
    return [...this.states.values()];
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
