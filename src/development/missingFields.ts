import { fieldNameOf } from "../core/apollo/keys.js";
import { watchedRequests } from "../core/apollo/readers.js";
import { outlineOf, selectionsNamed, type Selection } from "../core/apollo/selections.js";
import { entityIn } from "../core/apollo/stores.js";
import type { Change } from "../core/model/change.js";
import type { Row } from "../core/model/row.js";
import type { Fields } from "../core/model/values.js";
import { warn, type AppliedResult } from "./warn.js";

const listedRowsOf = (change: Change<Row> | undefined): Row[] =>
  !change || change.kind === "unsure" || change.step.type === "REMOVE" ? [] : change.rows;

/** The fields that some selections take from rows of a type, going by a row's other fields. */
function missingIn(selections: Selection[], row: Fields): string[] {
  const has = ({ name }: Selection): boolean =>
    Object.keys(row).some((key) => fieldNameOf(key) === name);
  const isRow = selections.some((each) => each.name !== "__typename" && has(each));
  if (!isRow) return selections.flatMap(({ children }) => missingIn(children, row));
  return selections
    .filter((each) => !has(each) && !each.node.directives?.length)
    .map(({ name }) => name);
}

/** Warns if a watched query needs fields of a row that the operation did not select, so that its list is refetched. */
export function warnOfMissingFields({
  tracked: { cache, state },
  operation,
  outcomes,
}: AppliedResult): void {
  const { name, settings } = operation;
  for (const { variant, verdict, change } of outcomes) {
    const row = entityIn(state.root, listedRowsOf(change)[0]?.key ?? "");
    // After a generated directive the list is refetched anyway.
    if (
      !row ||
      verdict.reason !== "incomplete-row" ||
      operation.entries.some(({ origin }) => origin === "generated")
    )
      continue;
    for (const { query } of watchedRequests(cache)) {
      const outline = outlineOf(query);
      const missing = selectionsNamed(outline.children, variant.field.name).flatMap(
        ({ children }) => missingIn(children, row),
      );
      if (missing.length)
        warn(
          settings,
          `${name ?? "an operation"} selects less of its row than the query ${outline.name ?? "(anonymous)"} ` +
            `shows, so that query is refetched. To avoid the request, add to ${name ?? "it"}: ${[...new Set(missing)].join(", ")}.`,
        );
    }
  }
}
