// The link's own refetch: what it may replace, when it has failed, and who sets it off.
import { ApolloLink, gql, InMemoryCache, Observable } from "@apollo/client/core";
import * as caches from "@apollo/client/cache";
import { print } from "graphql";
import { describe, expect, test } from "vitest";
import { ids, settle } from "../../support/app";
import { queryOf } from "../../support/blog";
import { ADD, forumApp, history, QUESTIONS } from "../../support/forum";

const VOTE = "voteQuestion(id: 1) { id votes }";
const votesOf = ({ questions }) => questions.find(({ id }) => id === "1").votes;
const rowsOf = ({ questions }) => ids(questions);
const codesOf = ({ errors }) => errors.map(({ code }) => code);
const OFF = { context: { cacheUpdate: false } };

describe.for([false, true])("with mergeRefetches %s", (mergeRefetches) => {
  const start = (options, config) => forumApp({ mergeRefetches, ...options }, config);

  describe("a slow refetch does not replace", () => {
    test.for([
      ["a mutation with no directive", {}, (app) => app.send(VOTE, OFF)],
      ["a mutation outside `only`", { only: ["addQuestion"] }, (app) => app.send(VOTE)],
      ["a mutation with a directive", {}, (app) => app.send(VOTE)],
      [
        "a local write",
        {},
        (app) => app.cache.modify({ id: "Question:1", fields: { votes: () => 1 } }),
      ],
      [
        "a later query",
        {},
        (app) => (
          app.server.fields.voteQuestion({ id: "1" }),
          app.visit("question(id: 1) { id votes }")
        ),
      ],
    ])("%s", async ([, options, write]) => {
      const app = await start(options);
      const shown = await app.show(QUESTIONS);
      const held = await app.holdAfter(ADD);
      await write(app);
      await settle();
      await app.release(held);
      expect([history(shown, votesOf), rowsOf(shown.data)]).toEqual([[0, 1], "3 1 2"]);
    });

    test("three votes", async () => {
      const app = await start();
      const shown = await app.show(QUESTIONS);
      const held = [];
      for (let vote = 0; vote < 3; vote++) held.push(...(await app.holdAfter(VOTE)));
      await app.release(held);
      expect(history(shown, votesOf)).toEqual([0, 1, 2, 3]);
    });

    test("a count that a later change has patched", async () => {
      const lists = { "Query.questionCount": { of: "Question", revalidate: true } };
      const app = await start({ lists });
      const shown = await app.show("questionCount");
      const held = await app.holdAfter(ADD);
      await app.cost(ADD);
      await app.release(held);
      expect(history(shown, (data) => data.questionCount)).toEqual([2, 3, 4]);
    });

    test("the eviction of a row", async () => {
      const app = await start();
      const shown = await app.show(QUESTIONS);
      const held = await app.holdAfter(ADD);
      await app.cost("deleteQuestion(id: 2) { id }", {
        ...OFF,
        update: (cache) => cache.evict({ id: "Question:2" }),
      });
      await app.release(held);
      expect(history(shown, rowsOf)).toEqual(["1 2", "1", "3 1"]);
    });

    test("a list that the app has written, which then gains what it lacks", async () => {
      const app = await start();
      const shown = await app.show(QUESTIONS);
      const held = await app.holdAfter(ADD);
      const update = (cache) => cache.modify({ fields: { questions: (rows) => rows.slice(0, 1) } });
      await app.cost("deleteQuestion(id: 2) { id }", { ...OFF, update });
      await app.release(held);
      expect(history(shown, rowsOf)).toEqual(["1 2", "1", "3 1"]);
    });
  });

  test("of two values whose order is not known, the one on screen stays until another refetch", async () => {
    const app = await start();
    const shown = await app.show(QUESTIONS);
    const [held] = await app.holdAfter(ADD);
    await app.cost(VOTE, OFF);
    app.server.fields.voteQuestion({ id: "1" });
    held.result = undefined;
    await app.release([held]);
    expect([history(shown, votesOf), app.network.queries]).toEqual([[0, 1, 2], ["questions"]]);
  });

  test("a slow query of the app's does not undo a refetch", async () => {
    const app = await start();
    const shown = await app.show(QUESTIONS);
    app.network.manual = true;
    void app.client.query({ query: queryOf(QUESTIONS), fetchPolicy: "network-only" });
    await settle();
    const slow = app.network.take("questions").run();
    app.network.resume();
    await app.cost(ADD);
    await app.release([slow]);
    expect(history(shown, rowsOf)).toEqual(["1 2", "3 1 2"]);
  });

  test("a query with @defer is refetched whole, so each row has its own fields", async () => {
    const app = await start({}, { client: {} });
    const query = queryOf("questions { id ... @defer { body } }");
    app.cache.writeQuery({ query, data: app.answer(query) });
    const shown = await app.watch(query);
    await app.cost(ADD);
    expect(app.server.lastText()).not.toContain("@defer");
    expect(shown.data.questions.map(({ body }) => body)).toEqual(["Body 3", "Body 1", "Body 2"]);
  });

  describe.for(["none", "all", "ignore"])(
    "under errorPolicy %s, a refetch has failed",
    (errorPolicy) => {
      const errors = (...path) => [{ message: "Broken", ...(path.length && { path }) }];
      test.for([
        ["with no data", (request) => request.respond({ data: null, errors: errors() })],
        [
          "with a null list",
          (request) => request.respond({ data: { questions: null }, errors: errors("questions") }),
        ],
        [
          "with an error in a row",
          (request) =>
            request.respond({ ...request.result, errors: errors("questions", 0, "title") }),
        ],
        ["on the network", (request) => request.fail()],
      ])("%s, and is tried again", async ([, fail]) => {
        const defaultOptions = { watchQuery: { errorPolicy }, query: { errorPolicy } };
        const app = await start({}, { client: { defaultOptions } });
        const shown = await app.show(QUESTIONS);
        fail((await app.holdAfter(ADD))[0]);
        await settle();
        expect(codesOf(app)).toEqual(["REFETCH_FAILED"]);
        app.server.fields.addQuestion({});
        await app.visit("tags { id }");
        await settle();
        expect(rowsOf(shown.data)).toBe("4 3 1 2");
      });
    },
  );

  test("an error that the app's own query gets too is no failure", async () => {
    const app = await start();
    app.server.data.questions[0].body = () => new Error("Forbidden");
    const shown = await app.show("questions { id body }", {}, { errorPolicy: "all" });
    await app.cost(ADD);
    expect([rowsOf(shown.data), app.errors]).toEqual(["3 1 2", []]);
  });

  test("ssrMode does not answer a refetch from the cache", async () => {
    const app = await start({}, { client: { ssrMode: true } });
    const shown = await app.show(QUESTIONS);
    await app.cost(ADD);
    expect(rowsOf(shown.data)).toBe("3 1 2");
  });

  describe("a list that waits for its next reader is refetched for", () => {
    const TAGS = 'query tags($kind: String = "all") { tags(kind: $kind) { id } }';
    async function kept(app) {
      app.server.data.tags.push({ id: "t2" });
      expect(await app.cost(ADD)).toEqual([]);
    }

    test("a query with a default variable", async () => {
      const app = await start({ reach: "related" });
      await app.visit(TAGS);
      await kept(app);
      expect(ids((await app.client.query({ query: queryOf(TAGS) })).data.tags)).toBe("t1 t2");
    });

    test("a query with a registered fragment", async () => {
      const fragments = caches.createFragmentRegistry(
        gql("fragment Tags on Query { tags { id } }"),
      );
      const app = await start({ reach: "related" }, { cache: new InMemoryCache({ fragments }) });
      const query = gql("query Page { ...Tags }");
      await app.load(query);
      await kept(app);
      expect(ids((await app.client.query({ query })).data.tags)).toBe("t1 t2");
    });

    test("a watcher that subscribes long after its first render", async () => {
      const app = await start({ reach: "related" });
      await app.visit(TAGS);
      await kept(app);
      const observable = app.client.watchQuery({ query: queryOf(TAGS) });
      observable.getCurrentResult();
      await settle();
      const subscription = observable.subscribe(() => {});
      await settle();
      expect(ids(observable.getCurrentResult().data.tags)).toBe("t1 t2");
      subscription.unsubscribe();
    });

    test("a watcher that leaves standby", async () => {
      const app = await start({ reach: "related" });
      const shown = await app.show(TAGS);
      void shown.observable.reobserve({ fetchPolicy: "standby" }).catch(() => {});
      await kept(app);
      void shown.observable.reobserve({ fetchPolicy: "cache-first" });
      await settle();
      expect(ids(shown.data.tags)).toBe("t1 t2");
    });
  });

  test("a stale list opens offline with its rows after a garbage collection", async () => {
    const app = await start();
    await app.visit(QUESTIONS);
    await app.cost(ADD);
    app.cache.gc();

    app.network.offline = true;
    expect(rowsOf((await app.show(QUESTIONS)).data)).toBe("1 2");
  });

  test("a @connection list that only a fragment shows is refetched", async () => {
    const app = await start();
    const answers = 'id answers(limit: 10) @connection(key: "thread") { id }';
    await app.visit(`question(id: 1) { ${answers} }`);
    const frames = [];
    const watcher = app.client
      .watchFragment({
        fragment: gql(`fragment Thread on Question { ${answers} }`),
        from: "Question:1",
      })
      .subscribe(({ data }) => frames.push(ids(data.answers)));
    await app.cost("addAnswer(questionId: 1) { id }");
    watcher.unsubscribe();
    expect(frames).toEqual(["", "a3"]);
  });

  test("an added field that is refused with apollo-angular's error is left out", async () => {
    const refusing = new ApolloLink((operation, forward) =>
      print(operation.query).includes("votes")
        ? new Observable((observer) =>
            observer.error({
              status: 400,
              error: { errors: [{ message: 'Cannot query field "votes".' }] },
            }),
          )
        : forward(operation),
    );
    const lists = { "Query.questions": { of: "Question", sort: [{ field: "votes" }] } };
    const app = await start({ lists }, { after: [refusing] });
    expect(rowsOf((await app.show("questions { id }")).data)).toBe("1 2");
  });

  test("a row is not lost between two pages that a delete has come between", async () => {
    const merge = (old, page, { args }) => ({
      ...page,
      items: [...(old?.items ?? []).slice(0, args.offset), ...page.items],
    });
    const typePolicies = { Query: { fields: { feed: { keyArgs: false, merge } } } };
    const app = await start({}, { length: 9, typePolicies });
    const shown = await app.show(
      "query feed($offset: Int) { feed(offset: $offset, limit: 3) { items { id } } }",
      { offset: 0 },
    );
    await shown.observable.fetchMore({ variables: { offset: 3 } });
    const held = await app.holdAfter(VOTE);
    app.network.manual = true;
    void app.send("deleteQuestion(id: 1) { id }");
    await settle();
    const deletion = app.network.pending.pop().run();
    app.network.manual = false;
    await app.release(held);
    await app.release([deletion]);
    expect(shown.frames.slice(1).filter(({ feed }) => !ids(feed.items).includes("4"))).toEqual([]);
    expect(ids(shown.data.feed.items)).toBe("2 3 4 5 6 7");
  });

  test("a page that a mutation's update opens is fetched once", async () => {
    const app = await start();
    const update = () => void app.observe(queryOf("question(id: 3) { id answers { id } }"));
    expect(await app.cost(ADD, { update })).toEqual(["question"]);
  });

  test("a list that a result brings is refetched if its rows show more than it selects", async () => {
    const app = await start();
    const shown = await app.show("me { id settings { id value reviewedAt } }");
    await app.cost('updateUser(value: "b") { id settings { id value } }');
    expect(shown.data.me.settings).toMatchObject([{ value: "b", reviewedAt: 1 }]);
  });

  test.for([
    ["its own key", {}],
    [
      "a key that joins pages",
      { questions: { keyArgs: false, merge: (old = [], page) => [...old, ...page] } },
    ],
  ])("optimistic creates do not lengthen a first page with %s", async ([, fields]) => {
    const app = await start({}, { length: 9, typePolicies: { Query: { fields } } });
    const shown = await app.show(
      "query questions($offset: Int) { questions(limit: 2, offset: $offset) { id } }",
      { offset: 0 },
    );
    for (const id of ["a", "b", "c"])
      await app.cost("addQuestion { id }", {
        optimisticResponse: { addQuestion: { __typename: "Question", id } },
      });
    expect(rowsOf(shown.data)).toBe("12 11");
  });
});
