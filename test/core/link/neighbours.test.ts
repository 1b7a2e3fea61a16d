import { ApolloLink, Observable } from "@apollo/client/core";
import { setContext } from "@apollo/client/link/context";
import { onError } from "@apollo/client/link/error";
import { RetryLink } from "@apollo/client/link/retry";
import { describe, expect, test } from "vitest";
import { createApp, settle, sleep } from "../../support/app";
import { BOARD, BOTH_WAYS, COUNT, CREATE, draft, listAndCount, TODOS } from "../../support/todos";

const auth = () => setContext(() => sleep(2).then(() => ({ headers: { authorization: "token" } })));
const retry = () => new RetryLink({ delay: { initial: 1, jitter: false } });

/** Hands each result on a moment later. */
const slowResults = () =>
  new ApolloLink(
    (operation, forward) =>
      new Observable((observer) => {
        const later = (method) => (value) => void sleep(2).then(() => observer[method](value));
        return forward(operation).subscribe({
          next: later("next"),
          error: later("error"),
          complete: later("complete"),
        });
      }),
  );

const GUESS = { optimisticResponse: { createTodo: draft() } };
const [BEFORE, GUESSED, AFTER] = ["1 3 5 = 3", "temp 1 3 5 = 4", "101 1 3 5 = 4"];

describe.for(BOTH_WAYS)("with %s", ([, options]) => {
  async function open(config) {
    const app = createApp(options, config);
    await app.load(BOARD, { done: false });
    await app.watch(BOARD, { done: false });
    const frames = app.record(BOARD, { done: false }, listAndCount);
    async function request() {
      await expect.poll(() => app.network.pending.length, { interval: 2 }).toBe(1);
      return app.network.pending.pop();
    }
    return { ...app, frames, request };
  }

  describe.for(["before", "after"])("%s this link", (side) => {
    test.for([
      ["an asynchronous auth link", auth],
      ["a link that delays results", slowResults],
    ])("%s changes no frame, and the cache is patched when mutate resolves", async ([, make]) => {
      for (const [more, frames] of [
        [{}, [BEFORE, AFTER]],
        [GUESS, [BEFORE, GUESSED, AFTER]],
      ]) {
        const app = await open({ [side]: [make()] });
        await app.mutate(CREATE, {}, undefined, more);
        expect(app.frames).toEqual(frames);
        app.expectFresh();
      }
    });

    test("RetryLink keeps the optimistic row through a failed attempt", async () => {
      const app = await open({ [side]: [retry()] });
      app.network.manual = true;
      const saving = app.mutate(CREATE, {}, undefined, GUESS);
      (await app.request()).fail();
      (await app.request()).respond();
      await saving;
      expect(app.frames).toEqual([BEFORE, GUESSED, AFTER]);
    });

    test("an error link that sends the operation again gets one row", async () => {
      const app = await open({ [side]: [onError(({ operation, forward }) => forward(operation))] });
      app.network.manual = true;
      const saving = app.mutate(CREATE, {}, undefined, GUESS);
      (await app.request()).respond({
        data: { createTodo: null },
        errors: [{ message: "Expired." }],
      });
      (await app.request()).respond();
      await saving;
      expect(app.frames).toEqual([BEFORE, GUESSED, AFTER]);
    });
  });

  describe.for(["none", "all", "ignore"])("under errorPolicy %s", (errorPolicy) => {
    async function answer(more, result) {
      const app = await open();
      app.network.manual = true;
      const saving = app.mutate(CREATE, {}, undefined, { errorPolicy, ...more }).then(
        () => "resolved",
        () => "rejected",
      );
      const request = await app.request();
      request.respond({ ...result(request), errors: [{ message: "Something else failed." }] });
      expect(await saving).toBe(errorPolicy === "none" ? "rejected" : "resolved");
      return app;
    }

    test.for([{}, GUESS])(
      "errors with no row change nothing until the server has been asked (%#)",
      async (more) => {
        const app = await answer(more, () => ({ data: { createTodo: null } }));
        await settle();
        expect(app.frames.at(-1)).toBe(BEFORE);
        expect(app.network.queries).toEqual(["Board"]);
      },
    );

    test.for([{}, GUESS])(
      "a row with errors ends right, and is stored only if Apollo stores it (%#)",
      async (more) => {
        const app = await answer(more, (request) => request.run().result);
        await settle();
        expect("Todo:101" in app.cache.extract()).toBe(errorPolicy !== "none");
        app.network.resume();
        await settle();
        app.expectFresh();
      },
    );
  });

  test("a no-cache mutation stores nothing, and its lists are refetched", async () => {
    const app = await open();
    await app.mutate(CREATE, {}, undefined, { fetchPolicy: "no-cache" });
    expect(app.cache.extract()).not.toHaveProperty(["Todo:101"]);
    await expect.poll(() => app.frames).toEqual([BEFORE, AFTER]);
    expect(app.network.queries).toEqual(["Board"]);
  });

  test("refetchQueries on the same call counts the row once", async () => {
    const app = await open();
    await app.mutate(CREATE, {}, undefined, { refetchQueries: [BOARD], awaitRefetchQueries: true });
    await settle();
    expect(app.frames).toEqual([BEFORE, AFTER]);
    expect(app.network.queries).toEqual(["Board"]);
  });

  test.for([{}, GUESS])(
    "a hand-written update of the same list and count is not doubled (%#)",
    async (more) => {
      const app = await open();
      const variables = { done: false };
      const update = (cache, { data }) => {
        cache.updateQuery({ query: TODOS, variables }, ({ todos }) => ({
          todos: [data.createTodo, ...todos],
        }));
        cache.updateQuery({ query: COUNT, variables }, ({ todoCount }) => ({
          todoCount: todoCount + 1,
        }));
      };
      await app.load(COUNT);
      await app.mutate(CREATE, {}, undefined, { update, ...more });
      await settle();
      app.expectFresh();
      expect(app.frames.filter((frame) => frame !== GUESSED)).toEqual([BEFORE, AFTER]);
    },
  );

  test("a hand-written update that throws does not keep the lists from following", async () => {
    const app = await open();
    const update = () => {
      throw new Error("A mistake of the app's own.");
    };
    await expect(app.mutate(CREATE, {}, undefined, { update })).rejects.toThrow("own");
    await settle();
    app.expectFresh();
  });

  test("the result passes through as the same object", async () => {
    const seen = [];
    const spy = () =>
      new ApolloLink(
        (operation, forward) =>
          new Observable((observer) =>
            forward(operation).subscribe({
              next(result) {
                seen.push(result);
                observer.next(result);
              },
              complete: () => observer.complete(),
            }),
          ),
      );
    const app = createApp(options, { before: [spy()], after: [spy()] });
    await app.mutate(CREATE, {});
    expect(seen).toHaveLength(2);
    expect(seen[0]).toBe(seen[1]);
  });
});
