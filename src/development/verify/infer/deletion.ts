// Is a mutation a delete? Its row then leaves every list, those that have not been opened too.
import { saysDeletion } from "../DeletedRows.js";
import { isChanged, type Case } from "./History.js";
import { rowsIn, rowSourcesOf } from "./inputs.js";
import type { RowSource } from "./model.js";
import { lostBy, rowTypesIn } from "./moves.js";
import { explains, rowsBefore } from "./predict.js";
import { wholeScopeOf, type Sample } from "./scopes.js";

/** The row that has left the lists in every case, and that no answer has had since. */
export interface Vanished {
  row: RowSource;
  /** A row that has left the only list that showed it may still exist. */
  certainty: "deleted" | "maybe-deleted";
}

export function findVanished(
  fields: Sample[][],
  cases: Case[],
  name: string,
): Vanished | undefined {
  const lists = fields.flat().filter((sample) => sample.after.part === "rows" && isChanged(sample));
  for (const row of rowTypesIn(lists).flatMap((type) => rowSourcesOf(cases, type, "REMOVE"))) {
    const isGone = (seen: Case): boolean =>
      rowsIn(seen, row, "REMOVE").every((id) => !seen.after.entities.has(id));
    const losers = lists.filter((sample) =>
      lostBy(sample).some((id) => rowsIn(sample.seen, row, "REMOVE").includes(id)),
    );
    if (!losers.length || !cases.every(isGone)) continue;
    const hasLeftSeveral = new Set(losers.map(({ after }) => after.key)).size > 1;
    return {
      row,
      certainty: hasLeftSeveral || saysDeletion(name, row.type) ? "deleted" : "maybe-deleted",
    };
  }
  return undefined;
}

/** Whether `evict` leaves a field right. The link refetches a page's count by itself where it cannot see the row. */
export function isExplainedByEvict(samples: Sample[], row: RowSource): boolean {
  const [first] = samples;
  if (!first || !rowTypesIn(samples).includes(row.type)) return false;
  const showsRow = ({ seen, after }: Sample): boolean =>
    samples.some(
      (list) =>
        list.seen === seen &&
        list.after.name === after.rowsName &&
        rowsIn(seen, row, "REMOVE").every((id) => rowsBefore(list).includes(id)),
    );
  const decided = samples.filter((sample) => sample.after.part !== "count" || showsRow(sample));
  return explains([{ operation: "REMOVE", row, scope: wholeScopeOf(first.after) }], decided);
}
