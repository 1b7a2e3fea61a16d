// Plays one schedule of concurrent operations against the test server, and checks the outcome.
import { expect, vi } from "vitest";
import { createApp } from "../support/app";
import { seed } from "../support/schema";
import * as todos from "../support/todos";

const { COUNT, TODOS, PAGE, FEED, USER } = todos;

const NAMED_VARIANTS = [true, false, undefined].flatMap((done) => [
  [TODOS, { done }],
  [COUNT, { done }],
]);
const DECLARED_VARIANTS = [
  ...NAMED_VARIANTS,
  [TODOS, { orderBy: "title" }],
  [TODOS, { limit: 2, offset: 0 }],
  [TODOS, { limit: 2, offset: 2 }],
  [PAGE, { done: false, limit: 2, offset: 0 }],
  [PAGE, { done: false, limit: 2, offset: 2 }],
  [FEED, { first: 3 }],
  [FEED, { done: true, first: 1, after: "[20,2]" }],
  [USER, { id: "1" }],
  [USER, { id: "2", done: true }],
];

/** Throws for a list that holds a row twice, or a negative count, anywhere in `value`. */
function checkFrame(value) {
  if (typeof value === "number" && value < 0) throw new Error(`A frame holds the count ${value}.`);
  if (Array.isArray(value)) {
    // Titles are unique, so this also finds a temporary row beside its real one.
    for (const field of ["id", "title"]) {
      const names = value.map((item) => (item.node ?? item)[field]);
      if (new Set(names).size < names.length)
        throw new Error(`A frame holds a row twice: ${names}.`);
    }
  }
  if (value && typeof value === "object") Object.values(value).forEach(checkFrame);
}

/** Runs promises and Apollo's notifications, and lets `ms` pass in each of some turns. */
async function tick(turns = 2, ms = 1) {
  for (let turn = 0; turn < turns; turn++) {
    vi.advanceTimersByTime(ms);
    await new Promise(setImmediate);
  }
}

/** Needs fake timers. A step is `[kind, …numbers]`, and the numbers choose among what is possible by then. */
export async function play({ named, echoes, attach, initial, steps }) {
  const app = createApp(named ? todos.NAMED : todos.DECLARED, {
    rows: seed(5),
    attach,
    detached: true,
  });
  const { network, server, client, cache } = app;
  const variants = named ? NAMED_VARIANTS : DECLARED_VARIANTS;
  const watchers = new Map();
  const frames = variants.map(([query, variables]) => app.record(query, variables));
  const busy = new Set();
  const choose = (list, number) => list[number % list.length];
  let serial = 0;

  function load(variant, active) {
    const [query, variables] = variant;
    if (!active) client.query({ query, variables, fetchPolicy: "network-only" }).catch(() => {});
    else if (watchers.has(variant))
      watchers
        .get(variant)
        .observable.refetch()
        .catch(() => {});
    else watchers.set(variant, app.observe(query, variables));
  }

  function send(mutation, variables, field, guess) {
    // Named variants are told where the row comes from, which is known only while no other change to it is under way.
    if (named && busy.has(variables.id)) return;
    if (variables.id) busy.add(variables.id);
    client
      .mutate({ mutation, variables, optimisticResponse: guess && { [field]: todos.draft(guess) } })
      .catch(() => {})
      .finally(() => busy.delete(variables.id));
  }

  // A user can act only on a row whose creation the client has heard of.
  const visible = (store = cache.extract()) =>
    server.rows.filter(({ id }) => store[`Todo:${id}`] && !creating(id));
  const creating = (id) =>
    named && network.pending.some(({ result }) => result?.data.createTodo?.id === id);

  const actions = {
    create(rank, flags) {
      const title = `new ${String.fromCharCode(97 + serial++)}`;
      const variables = {
        title,
        rank: named ? 100 + serial : rank % 70,
        done: !!(flags & 1),
        userId: flags & 2 ? "1" : "2",
      };
      send(
        todos.CREATE,
        variables,
        "createTodo",
        flags & 4 ? { ...variables, id: `temp${serial}` } : undefined,
      );
    },
    edit(which, flags, rank) {
      const row = choose(visible(), which);
      if (!row) return;
      const change =
        named || flags & 1
          ? { done: !row.done }
          : flags & 2
            ? { rank: rank % 70 }
            : { userId: String((rank % 2) + 1) };
      send(
        todos.UPDATE,
        { id: row.id, ...change },
        "updateTodo",
        flags & 4 ? { ...row, ...change } : undefined,
      );
    },
    remove(which, flags) {
      const row = choose(visible(), which);
      if (row)
        send(
          named || flags & 1 ? todos.DELETE_ROW : todos.DELETE,
          { id: row.id },
          "deleteTodo",
          flags & 4 ? row : undefined,
        );
    },
    load: (which, flags) => load(choose(variants, which), flags & 3),
    run: (which) => choose(network.pending, which)?.run(),
    respond(which) {
      if (network.pending.length)
        network.pending.splice(which % network.pending.length, 1)[0].respond();
    },
    fail(which) {
      const request = choose(
        network.pending.filter(({ operation, result }) => operation === "mutation" && !result),
        which,
      );
      if (request) network.pending.splice(network.pending.indexOf(request), 1)[0].fail();
    },
    echo: () => network.events.shift()?.(),
  };

  try {
    if (echoes)
      for (const query of [todos.CREATED, todos.UPDATED, todos.DELETED_ROW]) app.subscribe(query);
    variants.forEach((variant, index) => initial[index] && load(variant, initial[index] > 1));
    await tick(5);
    network.manual = true;
    for (const [kind, ...numbers] of steps) {
      actions[kind](...numbers);
      await tick();
    }
    network.resume();
    await tick(12, 20);

    for (const variant of variants) {
      const [query, variables] = variant;
      const label = `${query.definitions[0].name.value} ${JSON.stringify(variables)}`;
      const stored = app.read(query, variables);
      const answer = app.answer(query, variables);
      if (stored) expect(outline(stored), label).toEqual(outline(answer));
      if (watchers.has(variant))
        expect(outline(watchers.get(variant).data), `shown ${label}`).toEqual(outline(answer));
    }
    frames.forEach((list) => list.forEach(checkFrame));
    expect(cache.extract(true)).toEqual(cache.extract());
    expect(JSON.stringify(cache.extract())).not.toContain("temp");
    expect(app.errors).toEqual([]);
  } finally {
    app.stop();
  }
}

/** Rows, order, cursors and counts. A row's own fields are Apollo's to store, in the order that results arrive. */
const outline = (data) =>
  JSON.stringify(data, (_, value) => (value?.__typename === "Todo" ? value.id : sorted(value)));
const sorted = (value) =>
  value && typeof value === "object" && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort())
    : value;
