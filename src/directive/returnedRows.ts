// Rows with what a result holds for them. The default export has no result, and goes without this.
import { keyOf, type Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { pick, refOf, type Fields } from "../model/values.js";
import type { Received } from "./received.js";
import { toRow, toRows, type Rows } from "./rows.js";

/** The fields that the result selects, with the store's values, since it may parse scalars. */
function returnedFields(node: Fields, { normalised, store, storage, hasErrors }: Received): Fields {
  const id = refOf(node) ?? "";
  const selected = normalised.entities.get(id) ?? node;
  const stored = storage === "stored" ? store.lookup(id) : undefined;
  const fields = stored ? pick(stored, (key) => key in selected) : selected;
  return hasErrors ? pick(fields, (key) => fields[key] !== null) : fields;
}

/** One row for each entity among `values`, with the fields and edges that the result holds for it. */
export function toReturnedRows(values: unknown[], step: Step, received: Received): Rows {
  const { nodes, edges } = received.normalised;
  const found = toRows(values, step, received, (value) => {
    const node = nodes.get(value);
    return node && toRow(node, returnedFields(node, received), step.ID);
  });
  const byKey = new Map<unknown, Row>(found.rows.map((row) => [row.key ?? row.id, row]));
  for (const edge of edges) {
    const row = byKey.get(keyOf(edge.node, step.ID));
    if (row) (row.edges ??= []).push(edge);
  }
  return found;
}
