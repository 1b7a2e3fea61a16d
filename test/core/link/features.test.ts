// Features that only some versions of Apollo Client have. Each runs wherever it exists.
import { gql, InMemoryCache } from "@apollo/client/core";
import { describe, expect, test } from "vitest";
import {
  createApp,
  createScriptedApp,
  ids,
  lowest,
  major,
  settle,
  versioned,
} from "../../support/app";
import { localOptions } from "../../support/small";
import { BOARD, create, DECLARED, draft, FIELDS } from "../../support/todos";

const oldest = major === 3 && lowest;

const clientOptions = () => localOptions({ Todo: { selected: () => false } });

describe.for([
  ["declared lists", DECLARED],
  ["named variants", { mutations: { createTodo: { queriesToUpdate: [BOARD] } } }],
])("with %s", ([, options]) => {
  test.runIf(!oldest)("a masked row is judged by the fields that its fragment hides", async () => {
    const app = createApp(options, { client: { dataMasking: true } });
    await app.load(BOARD, { done: false });
    const mutation = gql`mutation { createTodo { id ...Row } } fragment Row on Todo { ${FIELDS} }`;
    const { data } = await app.mutate(mutation, {}, undefined, {
      optimisticResponse: { createTodo: draft() },
    });
    expect(data.createTodo).toEqual({ __typename: "Todo", id: "101" });
    app.expectFresh();
  });

  test("a row with a @client field is listed with it", async () => {
    const app = createApp(options, { client: await clientOptions() });
    const query = gql`query { todos { ${FIELDS} selected @client } }`;
    await app.watch(query);
    await app.mutate(create(`${FIELDS} selected @client`), {});
    expect(app.read(query).todos[0]).toMatchObject({ id: "101", selected: false });
    await settle();
    expect(app.network.queries).toEqual([]);
  });

  test.runIf(!oldest)("a row whose fields are deferred is listed and counted once", async () => {
    const app = createApp(options, { client: await clientOptions() });
    await app.watch(BOARD, { done: false });
    app.network.manual = true;
    const saving = app.mutate(gql`mutation Create { createTodo { id ... @defer { ${FIELDS} } } }`);
    await settle();
    const { observer } = app.network.take("Create");
    const { id, user, ...rest } = app.server.root.createTodo({});
    observer.next({ data: { createTodo: { __typename: "Todo", id } }, hasNext: true });
    await settle();
    observer.next({
      incremental: [{ path: ["createTodo"], data: { __typename: "Todo", id, ...rest } }],
      hasNext: false,
    });
    observer.complete();
    await saving;
    app.expectFresh();
    await settle();
    expect(app.network.queries).toEqual([]);
  });
});

test.runIf(versioned.Scalar)("parsed scalars are filtered and sorted by value", async () => {
  const DateTime = new versioned.Scalar({
    parse: (text) => new Date(text),
    serialize: (date) => date.toISOString(),
  });
  const cache = new InMemoryCache({
    scalars: { DateTime },
    typePolicies: { Event: { fields: { at: { scalar: "DateTime" } } } },
  });
  const app = createScriptedApp(
    { lists: { "Query.events": { of: "Event", sort: [{ field: "at" }, { field: "id" }] } } },
    { cache },
  );
  const query = gql`query ($at: DateTime) { events(at: $at) { id at } }`;
  const day = (number) => `2026-01-0${number}T00:00:00.000Z`;
  const event = (id) => ({ __typename: "Event", id, at: day(id) });
  const variants = [{}, { at: day(2) }, { at: day(4) }];
  for (const variables of variants)
    app.write(query, variables, { events: variables.at ? [] : [event("1"), event("3")] });

  await app.run(gql`mutation { save { id at } }`, { save: event("2") }, "ADD");
  const lists = variants.map((variables) => cache.readQuery({ query, variables }).events);
  expect(lists.map(ids)).toEqual(["1 2 3", "2", ""]);
  expect(lists[1][0].at).toEqual(new Date(day(2)));
});
