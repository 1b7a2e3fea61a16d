// Plays one schedule against a hand-written server, where the link's work is mostly the refetch.
import { ApolloLink, gql } from "@apollo/client/core";
import { expect, vi } from "vitest";
import { OWN_REQUEST } from "../../src/core/apollo/requests";
import { createApp } from "../support/app";
import { moduleOf, queryOf } from "../support/blog";
import { createForum, SDL } from "../support/forum";
import { createNetwork } from "../support/network";

const ROW = "id title votes";
const VIEWS = [
  `questions { ${ROW} }`,
  `query First { questions(limit: 2, offset: 0) { ${ROW} } }`,
  "query Both { questions { id votes body } questionCount saves }",
  "query Slow { questionCount saves }",
  `question(id: 1) { ${ROW} answers { id } }`,
  `query Feed($offset: Int = 0) { feed(offset: $offset, limit: 2) { total items { ${ROW} } } }`,
].map(queryOf);
const FEED = VIEWS.at(-1);

const merge = (old, page, { args }) => {
  const earlier = (old?.items ?? []).slice(0, args.offset);
  const isNew = ({ __ref }) => earlier.every((row) => row.__ref !== __ref);
  return { ...page, items: [...earlier, ...page.items.filter(isNew)] };
};
const typePolicies = { Query: { fields: { feed: { keyArgs: false, merge } } } };

const mutation = (variables, text) => gql(`mutation Change${variables} { ${text} }`);
const ADD = mutation("($title: String)", `addQuestion(title: $title) { ${ROW} body }`);
const VOTE = mutation("($id: ID!)", "voteQuestion(id: $id) { id votes }");
const DELETE = mutation("($id: ID!)", "deleteQuestion(id: $id) { id }");
const ANSWER = mutation("", "addAnswer(questionId: 1) { id }");
const SAVE = mutation("", "save");

async function tick(turns, ms) {
  for (let turn = 0; turn < turns; turn++) {
    vi.advanceTimersByTime(ms);
    await new Promise(setImmediate);
  }
}

/** The numbers in a result that only ever rise on the server, by name. */
function risingIn(value, found = new Map()) {
  if (value?.votes !== undefined && !value.id.startsWith("temp"))
    found.set(`votes of ${value.id}`, value.votes);
  if (value?.saves !== undefined) found.set("saves", value.saves);
  if (value?.answers) found.set("answers", value.answers.length);
  if (typeof value === "object") for (const key in value) risingIn(value[key], found);
  return found;
}

/** Needs fake timers. A step is `[kind, …numbers]`, and the numbers choose among what is possible by then. */
export async function play({ mergeRefetches, errorPolicy, hasRule, initial, steps }) {
  const server = createForum(5);
  const direct = createNetwork(server);
  const rule = { of: "Question", row: "TOP", revalidate: true };
  const lists = hasRule ? { "Query.questions": rule, "Query.questionCount": rule } : {};
  // With no link at all, a slow query of the app's own can set a view back. So those are answered at once.
  const answerAppAtOnce = new ApolloLink((operation, forward) => {
    const isApps = operation.operationName !== "Change" && !operation.getContext()[OWN_REQUEST];
    return isApps ? direct.link.request(operation) : forward(operation);
  });
  const app = createApp(
    { schema: await moduleOf(SDL), lists, mergeRefetches, temporaryIds: true },
    { server, typePolicies, detached: true, after: [answerAppAtOnce] },
  );
  const { network, client, cache } = app;
  const watchers = new Map();
  const shown = [];
  /** Apollo itself lets the results of one row's mutations cross, so a user waits for each. */
  const busy = new Set();
  const drafts = [];
  const choose = (list, number) => list[number % list.length];
  const refetches = () => network.pending.filter(({ operation }) => operation === "query");
  const take = (request) => network.pending.splice(network.pending.indexOf(request), 1)[0];
  let serial = 0;

  function send(document, variables, more) {
    const { id = document } = variables;
    if (busy.has(id) && document !== ADD) return;
    busy.add(id);
    void client
      .mutate({ mutation: document, variables, ...more })
      .catch(() => {})
      .finally(() => busy.delete(id));
  }

  /** A user acts on a row that is cached. The result of its create would set it back with no link at all. */
  function stored() {
    const store = app.stored();
    const created = network.pending.map(({ result }) => result?.data.addQuestion?.id);
    return server.data.questions.filter(
      ({ id }) => store[`Question:${id}`] && !created.includes(id),
    );
  }

  const actions = {
    add(_, flags) {
      const row = {
        __typename: "Question",
        id: `temp${++serial}`,
        title: `New ${serial}`,
        votes: 0,
        body: "",
      };
      if (flags & 1) drafts.push(row);
      send(
        ADD,
        { title: row.title },
        flags & 1 ? { optimisticResponse: { addQuestion: row } } : {},
      );
    },
    vote(which, flags) {
      const row = choose(stored(), which);
      if (row) send(VOTE, { id: row.id }, flags & 1 ? { context: { cacheUpdate: false } } : {});
    },
    remove(which, flags) {
      const row = choose(
        flags & 2 && drafts.length ? drafts : stored().filter(({ id }) => id !== "1"),
        which,
      );
      const optimisticResponse =
        flags & 1 ? { deleteQuestion: { __typename: "Question", id: row?.id } } : undefined;
      if (row) send(DELETE, { id: row.id }, { optimisticResponse });
    },
    answer: () => send(ANSWER, {}),
    save: () => send(SAVE, {}),
    /** The app learns of a vote by other means, and writes it itself. */
    write(which) {
      const row = choose(stored(), which);
      if (!row || busy.has(row.id)) return;
      const { votes } = server.fields.voteQuestion(row);
      cache.modify({ id: `Question:${row.id}`, fields: { votes: () => votes } });
    },
    mount(which) {
      const query = choose(VIEWS, which);
      const watcher = watchers.get(query);
      if (watcher) return void (watcher.stop(), watchers.delete(query));
      watchers.set(query, app.observe(query, {}, { errorPolicy }));
      shown.push(watchers.get(query));
    },
    standBy(which) {
      const watcher = choose([...watchers.values()], which);
      if (watcher) setStanding(watcher, !watcher.isStanding);
    },
    more() {
      const watcher = watchers.get(FEED);
      if (!watcher?.data || watcher.isStanding || watcher.isLoading) return;
      const offset = watcher.data.feed.items.length;
      watcher.isLoading = true;
      void watcher.observable
        .fetchMore({ variables: { offset } })
        .catch(() => {})
        .finally(() => (watcher.isLoading = false));
    },
    run: (which) => choose(network.pending, which)?.run(),
    respond(which) {
      const request = choose(
        network.pending.filter(({ name }) => name !== "Slow" || which % 8 === 0),
        which,
      );
      if (request) take(request).respond();
    },
    fail(which, flags) {
      const request = choose(refetches(), which);
      if (!request) return;
      const { data } = take(request).run().result;
      const key = choose(Object.keys(data), flags);
      const errors = [{ message: "Broken", path: [key] }];
      if (flags % 3 === 0) request.fail();
      else request.respond({ data: flags % 3 === 1 ? null : { ...data, [key]: null }, errors });
    },
    wait: (ms) => void vi.advanceTimersByTime(ms * 2),
  };

  function setStanding(watcher, isStanding) {
    watcher.isStanding = isStanding;
    void watcher.observable
      .reobserve({ fetchPolicy: isStanding ? "standby" : "cache-first" })
      .catch(() => {});
  }

  try {
    initial.forEach((isShown, index) => isShown && actions.mount(index));
    await tick(4, 1);
    network.manual = true;
    for (const [kind, ...numbers] of steps) {
      actions[kind](...numbers);
      await tick(3, 1);
    }
    network.resume();
    for (const watcher of watchers.values()) if (watcher.isStanding) setStanding(watcher, false);
    await tick(6, 1);
    // Any query that gets through has the failed refetches tried again.
    await client.query({ query: queryOf("tags { id }"), fetchPolicy: "network-only" });
    await tick(8, 400);
    await tick(6, 1);

    for (const [query, { data }] of watchers) {
      const answer = app.answer(query);
      if (query === FEED) {
        const length = Math.max(data.feed.items.length, answer.feed.items.length);
        answer.feed.items = app.answer(VIEWS[0]).questions.slice(0, length);
      }
      expect(data, query.definitions[0].name.value).toEqual(answer);
    }
    const setBacks = [];
    for (const { frames } of shown) {
      const highest = new Map();
      for (const [name, value] of frames.flatMap((frame) => [...risingIn(frame)])) {
        if (value < highest.get(name))
          setBacks.push(`${name} from ${highest.get(name)} to ${value}`);
        highest.set(name, value);
      }
    }
    expect(setBacks).toEqual([]);
    expect(app.errors.filter(({ code }) => code !== "REFETCH_FAILED")).toEqual([]);
  } finally {
    app.stop();
  }
}
