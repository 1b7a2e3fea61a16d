import type { Draft } from "../apollo/Draft.js";
import { locator } from "../engine/locate.js";
import type { Change } from "../model/change.js";
import { refOf } from "../model/values.js";
import type { Outcome } from "./workspace.js";

/** Evicts a change's rows, if its step says so. A bare id is known only by where it was found. */
export function evictRows(change: Change, outcomes: Outcome[], draft: Draft): void {
  if (change.kind === "unsure" || !change.step.evict) return;
  const locate = locator(change.rows, change.step.ID, draft.resolve);
  const listed = outcomes.flatMap(({ variant: { list } }) =>
    [...locate(list?.rows).keys()].map((index) => list?.rows?.[index]),
  );
  for (const node of [...change.rows.map((row) => row.node), ...listed]) {
    const id = refOf(node);
    if (id) draft.evict(id);
  }
}
