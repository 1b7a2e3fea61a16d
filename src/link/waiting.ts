// Holds back subscription events that may be the echo of an optimistic ADD.
import type { Step } from "../directive/steps.js";
import { MAX_RECENT } from "../limits.js";
import { refOf, remove } from "../values.js";
import { memoryOf, type Session } from "./session.js";
import type { Delivery } from "./results.js";
import { settle } from "./settle.js";

const rowsOf = ({ steps }: Delivery): Step["rows"] => steps!.flatMap(({ rows }) => rows);

/** A new row from a subscription may be the one that an optimistic ADD shows under a temporary id. */
const mayBeEcho = (session: Session, delivery: Delivery): boolean =>
  delivery.steps!.some(
    ({ plan, rows }) =>
      plan.type !== "REMOVE" &&
      rows.some(
        ({ type, node }) =>
          (plan.type === "ADD" || !delivery.writes?.get(refOf(node)!)?.prior) &&
          [...session.layered].some(({ optimistic }) => optimistic!.adds.includes(type)),
      ),
  );

const shareRow = (a: Delivery, b: Delivery): boolean => {
  const ids = new Set(rowsOf(a).map(({ id }) => id));
  return rowsOf(b).some(({ id }) => ids.has(id));
};

/** Applies the waiting events that nothing holds back any longer, and those about the rows of `result`. */
export function release(session: Session, result?: Delivery): void {
  const { waiting } = session;
  for (const delivery of [...waiting]) {
    const blocked =
      mayBeEcho(session, delivery) ||
      waiting.slice(0, waiting.indexOf(delivery)).some((earlier) => shareRow(earlier, delivery));
    if (blocked && waiting.length <= MAX_RECENT && !(result && shareRow(result, delivery)))
      continue;
    remove(waiting, delivery);
    if (delivery.flight.memory !== memoryOf(session))
      for (const step of delivery.steps!) step.failure = "reset";
    settle(session, delivery);
  }
}
