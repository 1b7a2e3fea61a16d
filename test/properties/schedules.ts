// Plays one schedule of concurrent operations against the test server, and checks the outcome.
import { ApolloLink } from "@apollo/client/core";
import { expect, vi } from "vitest";
import { createApp } from "../support/app";
import { seed } from "../support/schema";
import * as todos from "../support/todos";

import * as lists from "./variants";

const { checkFrame, outline } = lists;

/** Runs promises and Apollo's notifications, and lets `ms` pass in each of some turns. */
async function tick(turns = 2, ms = 1) {
  for (let turn = 0; turn < turns; turn++) {
    vi.advanceTimersByTime(ms);
    await new Promise(setImmediate);
  }
}

/** Needs fake timers. A step is `[kind, …numbers]`, and the numbers choose among what is possible by then. */
export async function play({ named, echoes, attach, temporaryIds, initial, steps }) {
  const sentIds = [];
  const noteIds = new ApolloLink((operation, forward) => {
    sentIds.push(operation.variables.id);
    return forward(operation);
  });
  const app = createApp(
    { ...(named ? todos.NAMED : lists.DECLARED), temporaryIds },
    {
      after: [noteIds],
      typePolicies: lists.typePolicies,
      rows: seed(5),
      attach,
      detached: true,
    },
  );
  const { network, server, client, cache } = app;
  const variants = named ? lists.NAMED_VARIANTS : lists.DECLARED_VARIANTS;

  const growing = named ? [] : lists.GROWING.filter((_, index) => initial.at(-1 - index));
  const scrolled = growing.map((list) => ({
    ...list,
    watcher: app.observe(list.query, list.variables),
    longest: 0,
    seen: 0,
  }));
  /** The requests that the user made. Any other query is a refetch. */
  const asked = new Set();
  /** How many rows may have left the start of a list: each edit and deletion, and each optimistic row. */
  let mayHaveLeft = 0;
  const watchers = new Map();
  const frames = variants.map(([query, variables]) => app.record(query, variables));
  const [busy, doomed, upserted] = [new Set(), new Set(), new Set()];
  const choose = (list, number) => list[number % list.length];
  /** The rows that have been shown under temporary ids. A dialog may hold one after its create has ended. */
  const drafts = [];
  let serial = 0;
  let unanswered = 0;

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
    if (variables.id || guess) mayHaveLeft++;
    unanswered++;
    client
      .mutate({ mutation, variables, optimisticResponse: guess && { [field]: todos.draft(guess) } })
      .catch(() => {})
      .finally(() => {
        busy.delete(variables.id);
        unanswered--;
      });
  }

  // A user can act only on a row whose creation the client has heard of.
  const visible = (store = cache.extract()) =>
    server.rows.filter(({ id }) => store[`Todo:${id}`] && !creating(id));
  const creating = (id) =>
    named && network.pending.some(({ result }) => result?.data.createTodo?.id === id);

  const chooseRow = (which, flags) =>
    choose(temporaryIds && !named && flags & 8 && drafts.length ? drafts : visible(), which);

  const actions = {
    create(rank, flags) {
      const title = `new ${String.fromCharCode(97 + serial++)}`;
      const variables = {
        title,
        rank: named ? 100 + serial : rank % 70,
        done: !!(flags & 1),
        userId: flags & 2 ? "1" : "2",
      };
      const guess = flags & 4 ? { ...variables, id: `temp${serial}` } : undefined;
      if (guess) drafts.push(guess);
      send(todos.CREATE, variables, "createTodo", guess);
    },
    edit(which, flags, rank) {
      const row = chooseRow(which, flags);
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
      const row = chooseRow(which, flags);
      if (row && !upserted.has(row.id) && doomed.add(row.id))
        send(
          named || flags & 1 ? todos.DELETE_ROW : todos.DELETE,
          { id: row.id },
          "deleteTodo",
          flags & 4 ? row : undefined,
        );
    },
    upsert(which, flags, rank) {
      if (named) return;
      const row = flags & 1 ? choose(visible(), which) : undefined;
      // Upserting a deleted row would create it again, which is another case: an id that is used twice.
      if (
        row &&
        (doomed.has(row.id) || (temporaryIds && drafts.some(({ title }) => title === row.title)))
      )
        return;
      const id = row?.id ?? String(200 + serial);
      const variables = {
        id,
        title: row?.title ?? `new ${String.fromCharCode(97 + serial++)}`,
        done: !!(flags & 2),
        rank: rank % 70,
      };
      upserted.add(id);
      send(lists.UPSERT, variables, "upsertTodo", flags & 4 ? { ...row, ...variables } : undefined);
    },
    member(which, flags) {
      const row = choose(visible(), which);
      if (!row || named) return;
      const [mutation, field] = server.memberships.has(`1 ${row.id}`)
        ? [lists.LEAVE, "leaveTeam"]
        : [lists.JOIN, "joinTeam"];
      const optimisticResponse =
        flags & 4 ? { [field]: { __typename: "Todo", id: row.id } } : undefined;
      client
        .mutate({ mutation, variables: { todoId: row.id }, optimisticResponse })
        .catch(() => {});
    },
    more(which) {
      const list = choose(scrolled, which);
      const variables = list?.watcher.data && !list.loading && list.nextOf(list.watcher.data);
      if (!variables) return;
      list.loading = true;
      void list.watcher.observable.fetchMore({ variables }).finally(() => (list.loading = false));
    },
    failRefetch(which) {
      const request = choose(
        network.pending.filter((each) => each.operation === "query" && !asked.has(each)),
        which,
      );
      if (request) network.pending.splice(network.pending.indexOf(request), 1)[0].fail();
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

  /** A growing list never shows fewer rows than were loaded, less those that may have left. */
  function checkLength(list) {
    for (const frame of list.watcher.frames.slice(list.seen)) {
      const { length } = list.rowsOf(frame);
      expect(length, "rows of a growing list").toBeGreaterThanOrEqual(list.longest - mayHaveLeft);
      list.longest = Math.max(list.longest, length);
    }
    list.seen = list.watcher.frames.length;
  }

  try {
    if (echoes)
      for (const query of [todos.CREATED, todos.UPDATED, todos.DELETED_ROW]) app.subscribe(query);
    variants.forEach((variant, index) => initial[index] && load(variant, initial[index] > 1));
    await tick(5);
    network.manual = true;
    for (const [kind, ...numbers] of steps) {
      const earlier = new Set(network.pending);
      actions[kind](...numbers);
      await tick();
      if (kind === "load" || kind === "more")
        for (const request of network.pending) if (!earlier.has(request)) asked.add(request);
      scrolled.forEach(checkLength);
    }
    network.resume();
    await tick(12, 20);
    if (app.errors.length) {
      // A new reader is what makes the link try a failed refetch again.
      app.record(todos.COUNT, {});
      await tick(12, 20);
    }
    for (const list of scrolled) {
      checkLength(list);
      list.watcher.frames.forEach(checkFrame);
      lists.expectStartOfList(list, list.watcher.data, app);
    }

    for (const variant of variants) {
      const [query, variables] = variant;
      const label = `${query.definitions[0].name.value} ${JSON.stringify(variables)}`;
      const stored = app.readSaved(query, variables);
      const answer = app.answer(query, variables);
      if (stored) expect(outline(stored), label).toEqual(outline(answer));
      // A reader whose own request shared a failed one has had Apollo's error instead.
      if (watchers.get(variant)?.results.every(({ error }) => !error))
        expect(outline(watchers.get(variant).data), `shown ${label}`).toEqual(outline(answer));
    }
    frames.forEach((list) => list.forEach(checkFrame));
    expect(sentIds.join()).not.toContain("temp");
    expect(unanswered, "mutations that still wait").toBe(0);
    expect(app.stored(true)).toEqual(app.stored());
    expect(JSON.stringify(app.stored())).not.toContain("temp");
    expect(app.errors.filter(({ code }) => code !== "REFETCH_FAILED")).toEqual([]);
  } finally {
    app.stop();
  }
}
