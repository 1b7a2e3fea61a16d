// Patches named variants in a cache that has no link, and so no timeline.
import { Draft } from "../apollo/Draft.js";
import type { Cache } from "../apollo/internals.js";
import { currentStoreOf, idsOfType, isLayer } from "../apollo/stores.js";
import { toUnsure, type Change, type NamedChange } from "../model/change.js";
import type { Row, RowChange } from "../model/row.js";
import { patch } from "./patch.js";
import { viewOf, type Outcome, type Workspace } from "./workspace.js";
import { dropVariants, evictRows } from "./write.js";

/** With no earlier change on record, each row is what the directive says that it is. */
function untraced(change: NamedChange<Row>): NamedChange {
  const rows = change.rows.map((row): RowChange => ({
    ...row,
    before: { state: "unknown", fields: {} },
    after:
      change.step.type === "REMOVE"
        ? { state: "removed" }
        : { state: "stored", fields: row.fields },
    arrival: "first",
    overlap: "none",
    earlier: [],
  }));
  return { ...change, rows };
}

function patchIn(draft: Draft, change: Change<Row>): Outcome[] {
  const provisional = isLayer(draft.store);
  const view = viewOf(draft, { provisional });
  const workspace: Workspace = {
    draft,
    view,
    keys: new Map(),
    assess: () => "decide",
    narrow: (fields) => fields,
    canShow: () => true,
    ownersOf: ({ type }) => idsOfType(draft.cache, draft.store, type),
  };
  if (change.kind === "unsure") return patch(change, workspace);
  if (change.kind !== "named") return [];
  const named = untraced(change);
  named.given.forEach((fields, id) => draft.assign(id, fields));
  const outcomes = patch(named, workspace);
  if (!provisional) evictRows(named, outcomes, draft);
  return outcomes;
}

/** Applies a change to the store that an `update` function is writing to, and drops what is unsure. */
export function patchWithoutLink(
  cache: Cache,
  change: Change<Row>,
  onError: (error: unknown) => void,
): void {
  const store = currentStoreOf(cache);
  const run = (each: Change<Row>): void => {
    const draft = new Draft(cache, store);
    const unsure = patchIn(draft, each).filter(({ verdict }) => verdict.kind === "unsure");
    dropVariants(isLayer(store) ? [] : unsure.map(({ variant }) => variant), draft);
  };
  try {
    run(change);
  } catch (error) {
    onError(error);
    run(toUnsure(change, "error"));
  }
}
