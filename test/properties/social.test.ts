// A social app whose only cache code is a directive for each mutation.
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { settle } from "../support/app";
import { MUTATIONS, POST_LIKED, POST_SAVED, socialDirectives } from "../support/social";
import { mutationOf, socialApp, step } from "./socialWalk";

const runs = {
  numRuns: Number(process.env.WALKS ?? 30),
  seed: Number(process.env.SEED ?? 1),
  endOnFailure: !process.env.SHRINK,
};
const options = {
  mutations: socialDirectives,
  subscriptions: { postLiked: socialDirectives.toggleLike, postSaved: socialDirectives.toggleSave },
};

test("one mutation at a time: every view is the server's, and only a REFETCH sends a query", async () => {
  const walk = fc.array(fc.tuple(step, fc.nat(5)), { minLength: 10, maxLength: 25 });
  const property = fc.asyncProperty(walk, fc.boolean(), async (steps, hasEchoes) => {
    const app = await socialApp(options);
    if (hasEchoes) for (const each of [POST_LIKED, POST_SAVED]) app.subscribe(each);
    for (const [each, roll] of steps) {
      if (!roll) await app.loadMore();
      app.network.queries.length = 0;
      const mutation = mutationOf(each, app);
      if (mutation) await app.client.mutate(mutation);
      await settle();
      app.expectViewsRight();
      expect(app.network.queries).toEqual(mutation && each.name === "deletePost" ? ["Me"] : []);
    }
    expect(app.errors).toEqual([]);
    app.stop();
  });
  await fc.assert(property, runs);
});

test.each([
  ["with no rule", {}],
  ["beside a rule", { "User.posts": { of: "Post", parent: "author", row: "TOP" } }],
])(
  "a toggle that is pressed here and in another tab keeps every view right, %s",
  async (_, lists) => {
    const press = fc.record({ postId: fc.constantFrom("7", "5"), isHere: fc.boolean() });
    const property = fc.asyncProperty(fc.array(press, { minLength: 6 }), async (presses) => {
      const app = await socialApp({ ...options, lists });
      app.subscribe(POST_SAVED);
      for (const { isHere, ...variables } of presses) {
        if (isHere) await app.client.mutate({ mutation: MUTATIONS.toggleSave, variables });
        else app.server.execute(MUTATIONS.toggleSave, variables);
        await settle();
        app.expectViewsRight();
      }
      // A count with no rows beside it may have been fetched after the change, and before its event.
      expect([app.network.queries.filter((name) => name !== "Me"), app.errors]).toEqual([[], []]);
      app.stop();
    });
    await fc.assert(property, runs);
  },
);

/** What may happen to a request that waits: the server runs it, its answer arrives, or it is lost. */
const FATES = {
  run: (request) => request.run(),
  answer: (request, app) => app.network.take(request.name).respond(),
  lose: (request, app) => request.operation === "mutation" && app.network.take(request.name).fail(),
};

const event = fc.oneof(
  { weight: 3, arbitrary: step },
  {
    weight: 4,
    arbitrary: fc.record({
      fate: fc.constantFrom("run", "answer", "answer", "lose"),
      pick: fc.nat(9),
    }),
  },
  { weight: 1, arbitrary: fc.constant("echo") },
);

function happen(next, app) {
  const { pending, events } = app.network;
  if (next === "echo") return events.shift()?.();
  if (next.fate) {
    const [request] = pending.splice(next.pick % (pending.length || 1), 1);
    if (!request) return;
    pending.unshift(request);
    return FATES[next.fate](request, app);
  }
  const mutation = mutationOf(next, app);
  if (mutation) app.client.mutate(mutation).catch(() => {});
}

test("with overlaps, lost answers and late echoes: every view is the server's at rest", async () => {
  const walk = fc.array(event, { minLength: 8, maxLength: 30 });
  const property = fc.asyncProperty(walk, fc.boolean(), async (events, hasMore) => {
    const app = await socialApp(options);
    for (const each of [POST_LIKED, POST_SAVED]) app.subscribe(each);
    if (hasMore) await app.loadMore();
    app.network.manual = true;
    for (const next of events) {
      happen(next, app);
      await vi.advanceTimersByTimeAsync(5);
    }
    app.network.resume();
    await settle();
    app.expectViewsRight();
    expect(app.errors).toEqual([]);
    app.stop();
  });
  await fc.assert(property, { ...runs, numRuns: runs.numRuns * 3 });
});
