// Tells the fields that a change has altered from those that alter by themselves, such as a clock or a random pick.
import type { Reader } from "../../core/apollo/readers.js";
import { isString, lastOf } from "../../core/model/values.js";
import type { Difference } from "./Burst.js";
import type { Check } from "./Checker.js";
import { isAlike, itemsOf, rowIdOf } from "./compare.js";
import type { SeenChange } from "./SeenChange.js";
import { columnOf, type ServerState } from "./ServerState.js";

/** How often the server must repeat a value before it is believed. A random flag repeats itself every other time. */
const REPEATS = { flag: 6, other: 3 };

type Status =
  | { kind: "steady" }
  | { kind: "volatile" }
  /** The last answer is asked for after a wait if the value may be a clock's. */
  | { kind: "in-doubt"; reader: Reader; repeatsLeft: number; mayBeClock: boolean };

/** Whether the change itself accounts for the new value, so that chance is ruled out. */
function isAccountedFor({ start, after, namedRows }: Difference, changes: SeenChange[]): boolean {
  if (after.part === "rows") {
    const [old, now] = [start, after.value].map((value) =>
      itemsOf(value).map((item) => rowIdOf(item)),
    );
    const isOnlyMove = (id: string): boolean => {
      const [a = [], b = []] = [old, now].map((ids) => ids?.filter((each) => each !== id));
      return (
        old?.includes(id) !== now?.includes(id) &&
        a.slice(0, b.length).every((each, index) => each === b[index])
      );
    };
    return [...namedRows].some(isOnlyMove);
  }
  const name = lastOf(after.path)?.node.name.value;
  const given = changes
    .flatMap(({ result }) => result?.inputs ?? [])
    .filter(({ path }) => path[0] === "variables");
  return given.some(({ path, value }) => value === after.value && lastOf(path) === name);
}

/** Its keys are columns, such as `"Post.likeCount"`. */
export class SteadyFields {
  private readonly statuses = new Map<string, Status>();

  statusOf(column: string): Status["kind"] {
    return this.statuses.get(column)?.kind ?? "steady";
  }

  get volatile(): string[] {
    return [...this.statuses.keys()].filter((column) => this.statusOf(column) === "volatile");
  }

  noteChanged(differences: Difference[], changes: SeenChange[], { readers }: Check): void {
    for (const difference of differences) {
      const { after, server } = difference;
      const column = columnOf(after);
      const reader = readers.get(column);
      if (
        !reader ||
        server === "unchanged" ||
        this.statuses.has(column) ||
        isAccountedFor(difference, changes)
      )
        continue;
      this.statuses.set(column, {
        kind: "in-doubt",
        reader,
        repeatsLeft: typeof after.value === "boolean" ? REPEATS.flag : REPEATS.other,
        mayBeClock:
          typeof after.value === "number" || (isString(after.value) && /\d/.test(after.value)),
      });
    }
  }

  /** The columns to ask for next, and whether a clock must have had time to tick first. */
  nextQuestion(): { columns: Map<string, Reader>; when: "now" | "after-a-tick" } | undefined {
    const inDoubt = [...this.statuses].flatMap(([column, status]) =>
      status.kind === "in-doubt" ? { column, ...status } : [],
    );
    const due = inDoubt.filter(({ repeatsLeft, mayBeClock }) => repeatsLeft > 1 || !mayBeClock);
    if (!inDoubt.length) return undefined;
    const columns = new Map(
      (due.length ? due : inDoubt).map(({ column, reader }) => [column, reader]),
    );
    return { columns, when: due.length ? "now" : "after-a-tick" };
  }

  /** `again` was asked for some columns with no change since `known`. */
  noteRepeated(columns: Iterable<string>, known: ServerState, again: ServerState): void {
    for (const field of again.fields.values()) {
      const earlier = known.fields.get(field.name);
      const isCompared = earlier && field.paging.kind !== "joined";
      if (isCompared && !isAlike(earlier.value, field.value))
        this.statuses.set(columnOf(field), { kind: "volatile" });
    }
    for (const column of columns) {
      const status = this.statuses.get(column);
      if (status?.kind === "in-doubt" && !--status.repeatsLeft)
        this.statuses.set(column, { kind: "steady" });
    }
  }
}
