import type { Selection } from "../core/apollo/selections.js";
import { rootArgumentsOf } from "../core/directive/ids.js";
import type { Received } from "../core/directive/received.js";
import type { Row } from "../core/model/row.js";
import type { Step } from "../core/model/step.js";

/** Whether a generated edit has returned its row under another id, so that the old one is in no list any more. */
export function changesId(
  rows: Row[],
  { type, ID }: Step,
  [root]: Selection[],
  received: Received,
): boolean {
  const id = type === "MOVE" && root ? rootArgumentsOf(root, received)[ID] : undefined;
  return id != null && typeof id !== "object" && rows.some((row) => row.id !== `${id as string}`);
}
