import { afterEach, expect, test, vi } from "vitest";
import { createApp, settle } from "../support/app";
import { COUNT, create, CREATE, CREATED, DECLARED, draft, TODOS, USER } from "../support/todos";

afterEach(() => void vi.restoreAllMocks());

test("the report names each variant, what was done, and what would have made it sure", async () => {
  const app = createApp(DECLARED);
  await app.load(TODOS, { done: true });
  await app.load(USER, { id: "1" });
  await app.mutate(create("id title done userId"), {});
  await settle();
  expect(app.reports).toEqual([
    {
      operationName: "Create",
      optimistic: false,
      variants: [
        ["ROOT_QUERY", "todos", { done: true }, "unchanged", "unaffected", "no difference"],
        ["User:1", "todos", {}, "kept", "missing-field", "Select `rank` in the mutation"],
        ["User:1", "todoCount", {}, "patched", "matched", "entered"],
      ].map(([parent, field, args, action, reason, words]) => ({
        parent,
        field,
        args,
        action,
        reason,
        detail: expect.stringContaining(words),
      })),
    },
  ]);
});

test("an optimistic mutation is reported twice", async () => {
  const app = createApp(DECLARED);
  await app.load(COUNT);
  await app.mutate(CREATE, {}, undefined, { optimisticResponse: { createTodo: draft() } });
  await settle();
  expect(app.reports.map(({ optimistic }) => optimistic)).toEqual([true, false]);
});

test("an echo is reported as a repeat", async () => {
  const app = createApp(DECLARED);
  await app.load(COUNT);
  app.subscribe(CREATED);
  await settle();
  await app.mutate(CREATE, {});
  await settle();
  expect(app.reports.map(({ variants }) => variants[0].reason)).toEqual(["matched", "repeat"]);
});

test("`debug` prints the report as a table", async () => {
  const table = vi.spyOn(console, "table").mockImplementation(() => {});
  vi.spyOn(console, "log").mockImplementation(() => {});
  const app = createApp({ ...DECLARED, onUpdate: undefined, debug: true });
  await app.load(COUNT, { done: false });
  await app.mutate(CREATE, {});
  expect(table.mock.calls).toMatchObject([
    [[{ field: "todoCount", args: '{"done":false}', action: "patched" }]],
  ]);
});

test("a mutation that selects less than a watched list gets one warning that names the fields", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const app = createApp(DECLARED);
  await app.watch(TODOS);
  await app.mutate(CREATE, { rank: 1 });
  expect(warn).not.toHaveBeenCalled();
  for (const rank of [2, 3]) {
    await app.mutate(create("id rank done"), { rank });
    await settle();
  }
  const ours = warn.mock.calls.filter(([text]) => /^CacheUpdateLink/.test(text));
  expect(ours).toEqual([
    [expect.stringMatching(/the query Todos.* add to Create: title, userId\.$/)],
  ]);
  app.expectFresh();
});

test("`debug` says in sentences what happened, and counts the lists that were not touched", async () => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  vi.spyOn(console, "table").mockImplementation(() => {});
  const app = createApp({ ...DECLARED, debug: true });
  for (const done of [false, true]) await app.load(TODOS, { done });
  await app.load(COUNT, { done: false });
  await app.mutate(CREATE, { rank: 15 });
  expect(log.mock.lastCall[0].split("\n  ").slice(1)).toEqual([
    'Added Todo 101 "new" to `todos(done: false)` at position 2, because it is new, and belongs there.',
    'Changed the count of `todoCount(done: false)` from 3 to 4 for Todo 101 "new", because it is new, and belongs there.',
    "1 list was not affected.",
  ]);
});
