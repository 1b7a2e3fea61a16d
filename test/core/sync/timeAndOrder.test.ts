// No state lasts for ever, and a late or early answer does no harm.

import { relayStylePagination } from "@apollo/client/utilities";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { ids, settle } from "../../support/app";
import { queryOf } from "../../support/blog";
import { ADD, forumApp, history, QUESTIONS } from "../../support/forum";
import { localOptions, numbered, pass, smallApp } from "../../support/small";
import { captureWarnings } from "../../support/table";

const titleOf = ({ questions }) => questions.find(({ id }) => id === "1").title;
const rowsOf = ({ questions }) => ids(questions);

describe("a value that the app wrote by hand", () => {
  async function withTypedTitle(options) {
    const app = await forumApp(options);
    const shown = await app.show(QUESTIONS);
    app.cache.modify({ id: "Question:1", fields: { title: () => "Typed" } });
    return { app, shown };
  }

  test("stays while the server has the one that it replaced", async () => {
    const { app, shown } = await withTypedTitle();
    await app.cost("save");
    expect(titleOf(shown.data)).toBe("Typed");
  });

  test.for([
    ["the result repeats it", {}, "{ id title }"],
    ["a refetch shows it", {}, "{ id }"],
    ["nothing shows that it was saved", { schema: undefined }, "{ id }"],
  ])("follows the server once it is saved, where %s", async ([, options, selection]) => {
    const { app, shown } = await withTypedTitle(options);
    await app.cost(`updateQuestion(id: 1, title: "Typed") ${selection}`);
    app.server.data.questions[0].title = "Question 1";
    app.link.invalidate();
    await settle();
    expect(titleOf(shown.data)).toBe("Question 1");
  });
});

describe.for([false, true])("with mergeRefetches %s", (mergeRefetches) => {
  /** Its lists are read from a replica that is `lag` ms behind each mutation. */
  async function withReplica(lag, options) {
    const app = await forumApp({ mergeRefetches, ...options });
    const copy = () => app.server.data.questions.map((row) => ({ ...row }));
    let replica = copy();
    app.server.fields.questions = () => replica;
    const shown = await app.show(QUESTIONS);
    async function send(text) {
      await app.send(text);
      setTimeout(() => (replica = copy()), lag);
      await settle();
    }
    return { app, shown, send };
  }

  test("a rename does not go back because a replica is behind", async () => {
    const { shown, send } = await withReplica(300);
    await send('updateQuestion(id: 1, title: "New") { id title }');
    expect(history(shown, titleOf)).toEqual(["Question 1", "New"]);
  });

  test.for([
    [ADD, true, "3 1 2"],
    [ADD, false, "3 1 2"],
    ["deleteQuestion(id: 2) { id }", true, "1"],
    ["deleteQuestion(id: 2) { id }", false, "1"],
  ])("nor does %s, with revalidate %s", async ([mutation, revalidate, rows]) => {
    const lists = { "Query.questions": { of: "Question", row: "TOP", revalidate } };
    const { shown, send } = await withReplica(300, { lists });
    await send(mutation);
    expect(history(shown, rowsOf)).toEqual(["1 2", rows]);
  });

  test("a server that keeps the old value is believed after a few requests", async () => {
    const { app, shown, send } = await withReplica(60_000);
    await send('updateQuestion(id: 1, title: "New") { id title }');
    expect([titleOf(shown.data), app.network.queries.length]).toEqual(["Question 1", 4]);
  });

  test.for([
    ["another change", (app) => app.send(ADD), "4 3 1 2"],
    ["invalidate", (app) => app.link.invalidate(), "3 1 2"],
  ])("a refetch that never answers does not block %s", async ([, change, rows]) => {
    const app = await forumApp({ mergeRefetches });
    const shown = await app.show(QUESTIONS);
    await app.holdAfter(ADD);
    await change(app);
    await settle();
    expect(rowsOf(shown.data)).toBe(rows);
    await app.link.settled();
  });

  test("a mutation that waits for its own refetches for ever does not block another", async () => {
    const app = await forumApp({ mergeRefetches });
    const shown = await app.show(QUESTIONS);
    app.network.manual = true;
    void app.send("save", { awaitRefetchQueries: true });
    await settle();
    app.network.manual = false;
    await app.send(ADD);
    await pass(6000);
    expect(rowsOf(shown.data)).toBe("3 1 2");
  });

  test('a query with a "never" field is not sent because another has refetched its list', async () => {
    const app = await forumApp({ mergeRefetches, lists: { "Query.viewQuestion": "never" } });
    const viewed = await app.show(
      "viewQuestion(id: 1) { id answers { ...Reply } } } fragment Reply on Answer { id text",
    );
    const plain = await app.show("questions { id answers { id } }");
    await app.cost("addAnswer(questionId: 1) { id }");
    expect(app.server.data.questions[0].views).toBe(1);
    expect(viewed.data.viewQuestion.answers).toMatchObject([{ id: "a3", text: "Yes" }]);
    expect(ids(plain.data.questions[0].answers)).toBe("a3");
  });

  test("a no-cache create that opens its row's page costs one fetch", async () => {
    const app = await forumApp({ mergeRefetches });
    const { data } = await app.send(ADD, { fetchPolicy: "no-cache" });
    app.observe(queryOf(`question(id: ${data.addQuestion.id}) { id title answers { id } }`));
    await settle();
    expect(app.network.queries).toEqual(["question"]);
  });
});

test("a row that is deleted between the parts of a deferred query leaves the others their own fields", async () => {
  const app = await forumApp({}, { length: 3, client: await localOptions() });
  app.network.manual = true;
  const shown = app.observe(queryOf("questions { id ... @defer { title } }"));
  await settle();
  const { observer } = app.network.take("questions");
  app.network.manual = false;
  const rows = numbered(3, () => ({ __typename: "Question" }));
  observer.next({ data: { questions: rows }, hasNext: true });
  await pass(10);
  await app.send("deleteQuestion(id: 1) { id }");
  await pass(10);
  const incremental = rows.map(({ id }, index) => ({
    path: ["questions", index],
    data: { __typename: "Question", title: `Question ${id}` },
  }));
  observer.next({ incremental, hasNext: false });
  observer.complete();
  await settle();
  const seen = shown.frames.flatMap(({ questions }) => questions);
  expect(seen.filter(({ id, title }) => title && title !== `Question ${id}`)).toEqual([]);
  expect(rowsOf(shown.data)).toBe("2 3");
});

test("a query with a @client field is written though a refetch of it has just failed", async () => {
  const client = await localOptions({ Question: { isOpen: () => false } });
  const app = await forumApp({}, { client });
  const shown = await app.show("questions { id isOpen @client }");
  const [held] = await app.holdAfter(ADD);
  held.respond({ data: null, errors: [{ message: "Broken" }] });
  await pass(10);
  await shown.observable.refetch();
  expect(ids(app.stored().ROOT_QUERY.questions.map(({ __ref }) => ({ id: __ref.slice(-1) })))).toBe(
    "3 1 2",
  );
});

test("steady changes in a hidden tab, whose timers fire once a second, are no loop", async () => {
  const warnings = captureWarnings();
  const app = await forumApp();
  const shown = await app.show("questionCount");
  const { setTimeout } = globalThis;
  const untilTick = (ms) => Math.ceil((Date.now() + ms + 1) / 1000) * 1000 - Date.now();
  globalThis.setTimeout = (run, ms = 0) => setTimeout(run, untilTick(ms));
  onTestFinished(() => void (vi.isFakeTimers() && (globalThis.setTimeout = setTimeout)));
  for (let count = 3; count < 25; count++) {
    await pass(untilTick(0));
    void app.send(ADD);
    await pass(3500);
  }
  await pass(3000);
  expect([shown.data.questionCount, warnings]).toEqual([24, []]);
});

describe("a chat that is paged backwards", () => {
  const SDL = `type Message { id: Int! } type Edge { cursor: String!, node: Message! }
    type PageInfo { hasPreviousPage: Boolean!, startCursor: String } type Chat { edges: [Edge!]!, pageInfo: PageInfo! }
    type Query { messages(last: Int, before: String): Chat! } type Mutation { createMessage: Message! }`;
  function createRoot() {
    let length = 6;
    function messages({ last, before = `c${length + 1}` }) {
      const all = Array.from({ length: before.slice(1) - 1 }, (_, index) => ({
        cursor: `c${index + 1}`,
        node: { id: index + 1 },
      }));
      const edges = all.slice(-last);
      return {
        edges,
        pageInfo: { hasPreviousPage: all.length > last, startCursor: edges[0]?.cursor },
      };
    }
    return { messages, createMessage: () => ({ id: ++length }) };
  }
  const rule = { of: "Message", sort: [{ field: "id" }] };

  describe.for([
    ["a literal page size", "", "2"],
    ["a variable one", ", $last: Int = 2", "$last"],
  ])("with %s", ([, declared, last]) => {
    test.for([
      ["a rule", { "Query.messages": rule }],
      ["a rule that is confirmed", { "Query.messages": { ...rule, revalidate: true } }],
      ["no rule", {}],
    ])(
      "and %s keeps its oldest row when one is sent, and pages on from there",
      async ([, lists]) => {
        const typePolicies = { Query: { fields: { messages: relayStylePagination() } } };
        const app = await smallApp(SDL, createRoot(), { lists }, { typePolicies });
        const shown = await app.show(
          `query Chat($before: String${declared}) { messages(last: ${last}, before: $before) { edges { cursor node { id } } pageInfo { hasPreviousPage startCursor } } }`,
        );
        const rows = () => ids(shown.data.messages.edges.map(({ node }) => node));
        async function loadOlder() {
          await shown.observable.fetchMore({
            variables: { before: shown.data.messages.pageInfo.startCursor },
          });
          await settle();
        }
        await loadOlder();
        await app.cost("createMessage { id }");
        expect(rows()).toBe("3 4 5 6 7");
        await loadOlder();
        expect(rows()).toBe("1 2 3 4 5 6 7");
      },
    );
  });
});

test("nothing asks for a deleted row that a union's member wraps", async () => {
  const questions = numbered(2);
  const asked = [];
  const app = await smallApp(
    `type Question { id: ID! } type Found { question: Question! } type Missing { message: String } union Result = Found | Missing
     type Query { questions: [Question!]!, questionResult(id: ID!): Result! } type Mutation { deleteQuestion(id: ID!): Question }`,
    {
      questions,
      questionResult: (args) => (
        asked.push(args.id),
        { __typename: "Found", question: questions.find(({ id }) => id === args.id) }
      ),
      deleteQuestion: () => questions.shift(),
    },
  );
  await app.show("questionResult(id: 1) { ... on Found { question { id } } } questions { id }");
  await app.cost("deleteQuestion(id: 1) { id }");
  expect([asked, app.errors]).toEqual([["1"], []]);
});

describe.for([
  ["no rule", {}],
  [
    "a rule that cannot judge it",
    { "Query.books": { of: "Book", row: "BOTTOM", filter: () => undefined } },
  ],
  [
    "a rule that cannot place a row",
    { "Query.books": { of: "Book", filter: () => true, sort: () => undefined } },
  ],
])("the rows and the total of a list with %s change in one frame", ([, lists]) => {
  test.for(["deleteBook(id: 2) { id }", "createBook { id }"])("after %s", async (mutation) => {
    const items = numbered(4);
    const app = await smallApp(
      `type Book { id: ID! } type Books { items: [Book!]!, total: Int! } type Query { books(q: String): Books! }
       type Mutation { deleteBook(id: ID!): Book, createBook: Book }`,
      {
        books: () => ({ items, total: items.length }),
        deleteBook: () => items.splice(1, 1)[0],
        createBook: () => (items[4] = { id: "5" }),
      },
      { lists },
    );
    const { frames } = await app.show('books(q: "1") { items { id } total }');
    await app.cost(mutation);
    expect(frames.filter(({ books }) => books.items.length !== books.total)).toEqual([]);
    app.expectFresh();
  });
});
