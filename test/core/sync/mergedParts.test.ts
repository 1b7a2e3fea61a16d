// Each part of a merged request gets what it would have got alone.
import { ApolloLink, gql, HttpLink } from "@apollo/client/core";
import { parse, print } from "graphql";
import { describe, expect, test } from "vitest";
import { ids, major } from "../../support/app";
import { ADD, createForum, forumApp, QUESTIONS } from "../../support/forum";
import {
  httpError,
  intercepting,
  localOptions,
  numbered,
  pass,
  smallApp,
} from "../../support/small";

const MERGED = "MergedRefetch";
const isMerged = ({ operationName }) => operationName === MERGED;
const changing = (change) =>
  new ApolloLink((operation, forward) => (change(operation), forward(operation)));

async function start(queries, config) {
  const app = await forumApp({ mergeRefetches: true }, config);
  const shown = [];
  for (const text of queries) shown.push(await app.show(text));
  return Object.assign(app, { shown });
}

describe("a later link that goes by the operation's name", () => {
  const QUERIES = [
    "query Main { questionCount }",
    "query Main2 { saves }",
    "query Other { tags { id } }",
    "query Other2 { questions { id } }",
  ];
  const isOther = ({ operationName }) => !!operationName?.startsWith("Other");

  /** Two servers, of which the address or a header chooses one. */
  function createServers() {
    const [main, other] = [createForum(2), createForum(5)];
    other.data.tags = [{ id: "elsewhere" }];
    async function fetch(url, { body, headers }) {
      const { query, variables } = JSON.parse(body);
      const server = url.endsWith("other") || headers.team ? other : main;
      const text = JSON.stringify(server.execute(parse(query), variables));
      return {
        url,
        status: 200,
        headers: new Headers({ "content-type": "application/json" }),
        text: async () => text,
      };
    }
    return { main, linkTo: (path) => new HttpLink({ uri: `http://localhost/${path}`, fetch }) };
  }

  test.for([
    [
      "sets the address",
      ({ linkTo }) =>
        changing(
          (each) => isOther(each) && each.setContext({ uri: "http://localhost/other" }),
        ).concat(linkTo("main")),
    ],
    [
      "sets a header",
      ({ linkTo }) =>
        changing((each) => isOther(each) && each.setContext({ headers: { team: "b" } })).concat(
          linkTo("main"),
        ),
    ],
    [
      "chooses the last link",
      ({ linkTo }) => ApolloLink.split(isOther, linkTo("other"), linkTo("main")),
    ],
  ])("and %s gives each query its own answer", async ([, linkOf]) => {
    const servers = createServers();
    const app = await start(QUERIES, { terminating: linkOf(servers), server: servers.main });
    await app.cost(ADD);
    const [count, , tags, questions] = app.shown;
    expect([count.data.questionCount, ids(tags.data.tags), ids(questions.data.questions)]).toEqual([
      3,
      "elsewhere",
      "1 2 3 4 5",
    ]);
  });
});

test.for([
  ["from the start", "fr"],
  ["after the queries were first sent", undefined],
])("a variable that a later link sets %s is set for the refetch", async ([, first]) => {
  let locale = first;
  const app = await smallApp(
    "type Page { id: ID!, title: String } type Query { pages(locale: String): [Page], size: Int } type Mutation { save: Int }",
    { pages: (args) => [{ id: "1", title: args.locale ?? "en" }], size: 1, save: 1 },
    {},
    {
      after: [
        changing(
          (operation) => locale && (operation.variables = { ...operation.variables, locale }),
        ),
      ],
    },
  );
  const shown = await app.show(
    "query Pages($locale: String) { pages(locale: $locale) { id title } }",
  );
  await app.show("size");
  locale = "fr";
  await app.cost("save");
  expect(shown.data.pages[0].title).toBe("fr");
});

test("a stored @client field is kept", async () => {
  const app = await start(["questionCount"], { client: await localOptions() });
  const query = gql("query Local { question(id: 1) { id title isOpen @client } }");
  app.cache.writeQuery({
    query,
    data: { question: { __typename: "Question", id: "1", title: "Old", isOpen: true } },
  });
  const shown = await app.watch(query);
  await app.cost(ADD);
  await app.cost(ADD);
  expect(shown.data.question).toMatchObject({ title: "Question 1", isOpen: true });
});

test.runIf(major > 3)("a `merge` function gets the answer's extensions", async () => {
  const server = createForum();
  const execute = (...args) => ({ ...server.execute(...args), extensions: { bonus: 10 } });
  const merge = (_, count, { extensions }) => count + extensions.bonus;
  const typePolicies = { Query: { fields: { questionCount: { merge } } } };
  const app = await start(["questionCount", QUESTIONS], {
    server: { ...server, execute },
    typePolicies,
  });
  expect(await app.cost(ADD)).toEqual([MERGED]);
  expect([app.shown[0].data.questionCount, app.errors]).toEqual([13, []]);
});

test("with data masking, the fields of fragments are refetched", async () => {
  const text = "query Masked { questions { id ...Row } } fragment Row on Question { title }";
  const app = await start([text, "questionCount"], { client: { dataMasking: true } });
  app.server.data.questions[0].title = "Renamed";
  expect(await app.cost("save")).toEqual([MERGED]);
  app.expectFresh();
});

describe("the parts go alone", () => {
  test.for([431, 500])("after status %i", async (status) => {
    const app = await start([QUESTIONS, "questionCount"], {
      after: [intercepting((each) => isMerged(each) && httpError(status))],
    });
    expect(await app.cost(ADD)).toEqual(["questionCount", "questions"]);
    app.expectFresh();
  });

  test("if one of them never ends, and from then on without it", async () => {
    let hangs = false;
    const stalling = intercepting(
      ({ query }) => hangs && print(query).includes("tags") && new Promise(() => {}),
    );
    const app = await start([QUESTIONS, "questionCount", "tags { id }"], { after: [stalling] });
    hangs = true;
    await app.send(ADD);
    await pass(11_000);
    expect(ids(app.shown[0].data.questions)).toBe("3 1 2");
    await app.send(ADD);
    await pass(500);
    expect(ids(app.shown[0].data.questions)).toBe("4 3 1 2");
  });

  test("side by side, though each of thirty has a non-null error", async () => {
    const app = await start(
      numbered(30).map(({ id }) => `query Q${id} { feed(offset: ${id}) { total } }`),
    );
    app.server.fields.feed = () => new Error("Broken");
    await app.send(ADD);
    app.network.manual = true;
    await pass(100);
    app.network.take(MERGED).respond();
    await pass(100);
    expect(app.network.pending).toHaveLength(30);
  });

  test("after one error with no path, and merging stays on", async () => {
    let failures = 1;
    const flaky = intercepting(
      (each) => isMerged(each) && failures-- > 0 && { errors: [{ message: "Try again" }] },
    );
    const app = await start([QUESTIONS, "questionCount"], { after: [flaky] });
    expect(await app.cost(ADD)).toEqual(["questionCount", "questions"]);
    expect(await app.cost(ADD)).toEqual([MERGED]);
    app.expectFresh();
  });
});

test("equal rounds share one document", async () => {
  const app = await start([QUESTIONS, "questionCount"]);
  await app.cost(ADD);
  const first = app.server.documents.at(-1);
  await app.cost(ADD);
  expect(app.server.documents.at(-1)).toBe(first);
});

describe("a feed of ten pages", () => {
  async function withFeed() {
    let notes = numbered(25);
    const root = {
      feed({ after = 0, limit }) {
        const items = notes.filter(({ id }) => Number(id) > after).slice(0, limit);
        return { items, next: Number(items.at(-1).id) };
      },
      drop: ({ id }) => (notes = notes.filter((note) => note.id !== id)).length,
    };
    const merge = (old, page) => ({ ...page, items: [...(old?.items ?? []), ...page.items] });
    const app = await smallApp(
      "type Note { id: ID! } type Page { items: [Note!]!, next: Int } type Query { feed(after: Int, limit: Int): Page! } type Mutation { drop(id: ID): Int }",
      root,
      {},
      { typePolicies: { Query: { fields: { feed: { keyArgs: false, merge } } } } },
    );
    const shown = await app.show(
      "query Feed($after: Int) { feed(after: $after, limit: 2) { items { id } next } }",
    );
    for (let page = 1; page < 10; page++)
      await shown.observable.fetchMore({ variables: { after: page * 2 } });
    return { app, rows: () => ids(shown.data.feed.items) };
  }

  test("that has not changed is one request", async () => {
    const { app, rows } = await withFeed();
    expect(await app.cost('drop(id: "none")')).toEqual([MERGED]);
    expect(rows()).toBe(ids(numbered(20)));
  });

  test("is fetched in turn only from the page that has changed, and is one request again after that", async () => {
    const { app, rows } = await withFeed();
    expect(await app.cost('drop(id: "16")')).toEqual(["Feed", "Feed", MERGED]);
    expect(rows()).toBe(ids(numbered(21)).replace("16 ", ""));
    expect(await app.cost('drop(id: "none")')).toEqual([MERGED]);
  });
});
