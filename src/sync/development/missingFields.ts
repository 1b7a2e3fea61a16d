import { missingFieldsOf, watchedRequests } from "../../apollo/readers.js";
import { outlineOf, selects } from "../../apollo/selections.js";
import type { Change } from "../../model/change.js";
import type { Row } from "../../model/row.js";
import { refOf } from "../../model/values.js";
import { warn, type AppliedResult } from "./warn.js";

const listedRowsOf = (change: Change<Row>): Row[] =>
  change.kind === "unsure" || change.step.type === "REMOVE" ? [] : change.rows;

/** Warns if a watched query needs fields of a newly listed row that the operation did not select. */
export function warnOfMissingFields({
  tracked: { cache },
  operation,
  changes,
  outcomes,
}: AppliedResult): void {
  const { name, settings } = operation;
  const patched = outcomes.filter(({ action }) => action === "patched");
  const lists = new Set(patched.map(({ variant }) => variant.field.name));
  const ids = new Set(changes.flatMap(listedRowsOf).map(({ node }) => refOf(node)));
  if (!lists.size || !ids.size) return;

  for (const request of watchedRequests(cache)) {
    const outline = outlineOf(request.query);
    if (!selects(outline, (field) => lists.has(field.name))) continue;
    const missing = missingFieldsOf(cache, request).filter(({ id }) => ids.has(id));
    if (!missing.length) continue;
    const fields = [...new Set(missing.map(({ field }) => field))].join(", ");
    warn(
      settings,
      `${name ?? "an operation"} selects less of its row than the query ${outline.name ?? "(anonymous)"} ` +
        `shows, so Apollo refetches that query. To avoid the request, add to ${name ?? "it"}: ${fields}.`,
    );
  }
}
