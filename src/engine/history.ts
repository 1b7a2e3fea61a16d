// Works out a row's state before and after a change, from the cache and from earlier changes.
import { agree, pick, type Fields } from "../values.js";
import type { Plan, Row, RowEvent, Transition } from "./change.js";

export interface Evidence {
  /** The row's earlier changes, oldest first. */
  events: readonly RowEvent[];
  /** The row's trusted fields before the change. Without a `__typename`, it may not exist. */
  prior?: Fields;
  /** When the operation began. */
  began: number;
  /** When the change is applied. */
  now: number;
  /** When a query last wrote to the store. */
  fetchedAt: number;
  subscribed: boolean;
  optimistic?: boolean;
  /** A query has changed the row since its last event. */
  brought?: boolean;
}

/** The transition, and the earlier event that is this same change arriving by the other route. */
export function trace(
  row: Row,
  plan: Plan,
  evidence: Evidence,
): [Transition, RowEvent | undefined] {
  const { events, prior, began, now, subscribed, optimistic } = evidence;
  const { type } = plan;
  const removes = type === "REMOVE";
  const matches = (event: RowEvent): boolean =>
    event.type === "REMOVE" ? removes : !removes && agree(event.fields, row.fields);

  const last = events[events.length - 1];
  const earlier = events.filter((event) => event.at !== now);
  const twin = earlier.find(
    (event) =>
      event.subscribed !== subscribed &&
      !event.paired &&
      (subscribed || event.at > began) &&
      matches(event),
  );
  // The changes that may have happened on the server after this one.
  const rivals = optimistic
    ? []
    : subscribed
      ? twin
        ? earlier.slice(earlier.indexOf(twin) + 1)
        : type === "ADD"
          ? earlier
          : []
      : earlier.filter((event) => event.at > began && event !== twin);

  const gone = last?.type === "REMOVE" && !last.seen;
  // A row cannot be edited after its deletion, so such a result may be older than the deletion.
  const late =
    !removes &&
    last?.type === "REMOVE" &&
    (optimistic
      ? type === "MOVE" && last.at > began
      : rivals.includes(last) || (subscribed && gone && last.at !== now));
  const contested =
    rivals.length > 0 &&
    // Events come in the server's order, so the last one speaks for all. Results do not.
    (subscribed ? !matches(last!) : !rivals.every(matches)) &&
    (!removes || rivals.some((event) => event.type === "ADD"));

  // An edit may overtake the news of its row's creation. It does not show that the counts include the row.
  const counted = (event: RowEvent): boolean =>
    event.type === "ADD" || event.at === now || (!subscribed && event.at <= began);
  const known = !gone && !!prior && events.some(counted);
  const unchanged = !!prior && agree(row.fields, prior);
  const brought =
    subscribed &&
    (evidence.brought ||
      (!removes && !!prior && (type === "ADD" ? !known : unchanged && !(last && matches(last)))));

  const doubted = !!prior && !prior.__typename;
  const identity = pick(row.fields, (key) => key === "__typename" || key === plan.ID);
  const before = brought ? {} : { ...(removes && !doubted && row.fields), ...prior };

  return [
    {
      id: row.id,
      key: row.key,
      type: row.type,
      node: row.node,
      fields: row.fields,
      edges: row.edges,
      existed:
        late || doubted
          ? undefined
          : gone
            ? false
            : type !== "ADD" || known || (prior ? undefined : false),
      before: late ? identity : { ...before, ...identity },
      after: removes
        ? undefined
        : {
            // Any other cached field may have been changed by this mutation.
            ...(prior &&
              type === "MOVE" &&
              pick(prior, (key) => optimistic || plan.unchanged?.includes(key))),
            ...row.fields,
          },
      // A query that landed since may have seen someone else undo an old change.
      past: events.filter(
        (event) =>
          subscribed ||
          event.at > began ||
          event.at > evidence.fetchedAt ||
          (event.type === "REMOVE" && !event.seen),
      ),
      overlapped: rivals.length > 0,
      contested,
      brought,
      hold: late ? "conflict" : undefined,
      repeat: !!twin && twin === last && !twin.side && !doubted && (removes || unchanged || !prior),
    },
    twin,
  ];
}
