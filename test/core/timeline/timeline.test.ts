// The timeline knows nothing of Apollo, so these tests give it plain values.
import { describe, expect, test } from "vitest";
import { Clock } from "../../../src/core/timeline/Clock";
import { Timeline } from "../../../src/core/timeline/Timeline";
import { Tracing } from "../../../src/core/timeline/Tracing";

const todo = (fields) => ({ __typename: "Todo", id: "1", ...fields });
const LIST = { id: "ROOT_QUERY", path: ["todos"] };
const COUNT = { id: "ROOT_QUERY", path: ["todoCount"] };

function start() {
  const clock = new Clock();
  const timeline = new Timeline(clock, { isRow: () => false, isList: () => false });
  const store = new Map();

  function apply(route, sent, type, fields) {
    const prior = store.get("Todo:1");
    store.set("Todo:1", { ...prior, ...fields });
    const since = clock.oldestOpenChange(sent.sentAt);
    const occasion = {
      route,
      ...sent,
      since,
      arrivedAt: clock.tick(),
      now: clock.tick(),
      storage: "stored",
      under: [],
    };
    const tracing = new Tracing(timeline, { ...occasion, priorOf: () => prior }, () => prior);
    const row = { id: "1", key: "Todo:1", type: "Todo", node: { __ref: "Todo:1" }, fields };
    const change = tracing.trace(row, { type, ID: "id" });
    tracing.record([
      { kind: "declared", rows: [change], fields: [{ type: "Query", path: ["todos"] }] },
    ]);
    clock.openChanges.delete(sent);
    timeline.journal.trim();
    return change;
  }

  return {
    clock,
    timeline,
    /** Sends a mutation. Calling what it returns applies the result. */
    send(type, fields) {
      const sent = { sentAt: clock.now };
      clock.openChanges.add(sent);
      return Object.assign(() => apply("mutation", sent, type, todo(fields)), sent);
    },
    event: (type, fields) => apply("subscription", { sentAt: clock.now }, type, todo(fields)),
    writesOf: (entities) =>
      new Map(
        Object.entries(entities).map(([id, fields]) => [id, { prior: store.get(id), fields }]),
      ),
    fetch(entities, sentAt = clock.now) {
      const writes = this.writesOf(entities);
      for (const [id, { prior, fields }] of writes) store.set(id, { ...prior, ...fields });
      timeline.recordQuery(writes, "query", sentAt, (id) => store.get(id));
    },
  };
}

describe("was the row there before?", () => {
  test("a new row was not, and an edited one was, with its cached fields", () => {
    const app = start();
    expect(app.send("ADD", { rank: 1 })().before).toEqual({ state: "absent" });
    expect(app.send("MOVE", { rank: 2 })().before).toEqual({
      state: "present",
      fields: todo({ rank: 1 }),
    });
  });

  test("a query that raced the mutation does not count as before", () => {
    const app = start();
    app.fetch({ "Todo:1": todo({ rank: 1 }) });
    const answer = app.send("MOVE", { rank: 2 });
    app.fetch({ "Todo:1": todo({ rank: 2 }) });
    expect(answer().before.fields).toEqual(todo({ rank: 1 }));
  });

  test("it is not known for an event whose row a query has brought", () => {
    const app = start();
    app.fetch({ "Todo:1": todo({ rank: 1 }) });
    expect(app.event("ADD", { rank: 1 })).toMatchObject({
      before: { state: "unknown" },
      arrival: "maybe-fetched",
    });
  });

  test("a deleted row is absent until a query returns it", () => {
    const app = start();
    app.send("REMOVE")();
    expect(app.send("REMOVE")().before.state).toBe("absent");
    app.fetch({ "Todo:1": todo() });
    expect(app.send("REMOVE")().before.state).toBe("present");
  });
});

describe("two changes to one row", () => {
  test("an echo is a repeat, whichever comes first", () => {
    const app = start();
    const answer = app.send("ADD", { rank: 1 });
    expect([app.event("ADD", { rank: 1 }).arrival, answer().arrival]).toEqual(["first", "repeat"]);
    expect([
      app.send("MOVE", { rank: 2 })().arrival,
      app.event("MOVE", { rank: 2 }).arrival,
    ]).toEqual(["first", "repeat"]);
  });

  test("overlapping edits that disagree conflict, and their fields are not trusted until fetched", () => {
    const app = start();
    const answers = [app.send("MOVE", { rank: 1 }), app.send("MOVE", { rank: 2 })];
    expect(answers.map((answer) => answer().overlap)).toEqual(["none", "conflicts"]);
    expect(app.timeline.rows.trusted("Todo:1", todo({ rank: 2 }))).toEqual(todo());
    app.fetch({ "Todo:1": todo({ rank: 1 }) });
    expect(app.timeline.rows.trusted("Todo:1", todo({ rank: 1 }))).toEqual(todo({ rank: 1 }));
  });

  test("an edit that arrives after the deletion is unlistable", () => {
    const app = start();
    const edit = app.send("MOVE", { rank: 1 });
    app.send("REMOVE")();
    expect(edit().after).toMatchObject({ state: "unlistable", reason: "conflict" });
  });
});

describe("may this variant include the change already?", () => {
  test("only if a query wrote it after the change was sent", () => {
    const app = start();
    app.fetch({ ROOT_QUERY: { todos: [] } });
    const { sentAt } = app.send("ADD");
    app.fetch({ ROOT_QUERY: { todoCount: 1 } });
    expect([LIST, COUNT].map((place) => app.timeline.freshnessOf(place, sentAt))).toEqual([
      "before",
      "raced",
    ]);
  });

  test("any may, once more queries have landed than are remembered", () => {
    const app = start();
    const { sentAt } = app.send("ADD");
    for (let count = 0; count < 10_000; count++) app.fetch({ [`Tag:${count}`]: {} });
    expect(app.timeline.freshnessOf(LIST, sentAt)).toBe("before");
    app.fetch({ "Tag:last": {} });
    expect(app.timeline.freshnessOf(LIST, sentAt)).toBe("raced");
  });
});

describe("what has a slow query missed?", () => {
  test("the changes since it was sent", () => {
    const app = start();
    app.send("ADD", { rank: 1 })();
    const sentAt = app.clock.now;
    app.send("MOVE", { rank: 2 })();
    expect(app.timeline.changes.since(sentAt)).toHaveLength(1);
  });

  test("a forgotten change makes every list unsure", () => {
    const app = start();
    for (let rank = 0; rank < 101; rank++) app.send("MOVE", { rank })();
    const [{ change }] = app.timeline.changes.since(0);
    expect([change.kind, change.fields]).toEqual(["unsure", []]);
    expect(app.timeline.changes.since(1)[0].change.kind).toBe("declared");
  });
});
