// Made-up apps whose own cache code is right, but for omissions planted at random.
import { isDeepStrictEqual } from "node:util";
import { ApolloLink, gql } from "@apollo/client/core";
import { vi } from "vitest";
import { createApp, settle } from "../support/app";
import { randomOf } from "../support/learning";
import { serverOf } from "../support/table";

const WORDS =
  "amber birch cedar delta ember fjord grove heath inlet jetty knoll larch marsh nook".split(" ");

/** A server of rows and their owners, with names that say nothing. */
function createServer(seed) {
  const { int, pick, chance } = randomOf(seed);
  const noise = randomOf(seed + 1);
  const names = new Proxy(
    {},
    { get: (known, key) => (known[key] ??= pick(WORDS) + Object.keys(known).length) },
  );
  const { all, flagged, page, total, owners, owned, size, summary, sum, clock, dice, text, flag } =
    names;
  const [Row, Owner] = [`R${names.row}`, `O${names.owner}`];
  let serial = 10;
  const rows = [];
  const create = (ownerId) => {
    const row = {
      id: `${++serial}`,
      ownerId,
      [text]: `Text ${serial}`,
      [flag]: chance(0.5),
      weight: 1 + int(9),
    };
    rows.unshift(row);
    return row;
  };
  for (let index = 0; index < 6; index++) create(pick(["1", "2"]));
  const find = (id) => rows.find((row) => row.id === id);
  const ownerOf = (id) => {
    const own = rows.filter(({ ownerId }) => ownerId === id);
    return { id, [owned]: own, [size]: own.length };
  };
  const clocks = [() => new Date().toISOString(), () => `${Math.floor(Date.now() / 1000)}`];
  const server = serverOf(
    `type ${Row} { id: ID!, ${text}: String!, ${flag}: Boolean! }
     type ${Owner} { id: ID!, ${owned}: [${Row}!]!, ${size}: Int! }
     type Summary { ${sum}: Int! }  type Page { items: [${Row}!]!, total: Int! }
     type Query { ${all}: [${Row}!]!, ${flagged}(on: Boolean!): [${Row}!]!, ${page}(limit: Int!): Page!, ${total}: Int!
       ${owners}: [${Owner}!]!, ${summary}: Summary!, ${clock}: String!, ${dice}: Int! }
     type Mutation { ${names.create}(ownerId: ID!): ${Row}!, ${names.remove}(id: ID!): Boolean!
       ${names.toggle}(id: ID!): Boolean!, ${names.rename}(id: ID!, to: String!): Boolean! }`,
    {
      [all]: () => rows,
      [flagged]: ({ on }) => rows.filter((row) => row[flag] === on),
      [page]: ({ limit }) => ({ items: rows.slice(0, limit), total: rows.length }),
      [total]: () => rows.length,
      [owners]: () => ["1", "2"].map(ownerOf),
      [summary]: () => ({ [sum]: rows.reduce((each, { weight }) => each + weight, 0) }),
      [clock]: pick(clocks),
      [dice]: () => noise.int(1000),
      [names.create]: ({ ownerId }) => create(ownerId),
      [names.remove]: ({ id }) => !!rows.splice(rows.indexOf(find(id)), 1),
      [names.toggle]: ({ id }) => !!Object.assign(find(id), { [flag]: !find(id)[flag] }),
      [names.rename]: ({ id, to }) => !!Object.assign(find(id), { [text]: to }),
    },
  );
  // Each view shows one field, so that the app's code can mend one and forget another.
  const views = {
    [`Query.${all}`]: `${all} { id }`,
    [`Query.${flagged}`]: `${flagged}(on: true) { id }`,
    [`Query.${page}`]: `${page}(limit: 3) { items { id } total }`,
    [`Query.${total}`]: total,
    [`${Owner}.${owned}`]: `${owners} { id ${owned} { id } }`,
    [`${Owner}.${size}`]: `${owners} { id ${size} }`,
    [`Query.${summary}.${sum}`]: `${summary} { ${sum} }`,
  };
  const columns = { [`${Row}.${text}`]: text, [`${Row}.${flag}`]: flag };
  return { server, rows, names, Row, views, columns };
}

/** Runs one walk. Gives the omissions that it exposed, and all that the app showed and sent. */
export async function walkWithOmissions(seed, options) {
  const { server, rows, names, Row, views, columns } = createServer(seed);
  const { int, pick, chance } = randomOf(seed + 2);
  const sent = [];
  const recorder = new ApolloLink((operation, forward) => {
    if (!operation.getContext().cacheUpdateVerify) sent.push(operation.operationName);
    return forward(operation);
  });
  const replace = (fields) => ({
    fields: Object.fromEntries(fields.map((name) => [name, { merge: false }])),
  });
  const typePolicies = {
    Query: replace([names.all, names.flagged, names.page, names.summary]),
    [`O${names.owner}`]: replace([names.owned]),
  };
  const app = createApp(options, { server, typePolicies, after: [recorder], detached: true });
  const queries = Object.entries(views).map(([field, text], index) => ({
    field,
    query: gql(`query View${index} { ${text} }`),
  }));
  const watchers = [];
  const DETAILS = gql(`query Details { ${names.all} { id ${names.text} ${names.flag} } }`);
  for (const query of [
    ...queries.map((each) => each.query),
    gql(`query Noise { ${names.clock} ${names.dice} }`),
  ])
    if (chance(0.7)) watchers.push(await app.watch(query));
    else await app.load(query);
  await app.load(DETAILS);

  const kinds = ["create", "remove", "toggle", "rename"];
  const fields = [...Object.keys(views), ...Object.keys(columns)];
  const omitted = new Set(
    kinds.flatMap((kind) =>
      fields.filter(() => chance(0.2)).map((field) => `${names[kind]} ${field}`),
    ),
  );
  const styles = Object.fromEntries(kinds.map((kind) => [kind, pick(["update", "refetch"])]));

  function send(kind, row) {
    const name = names[kind];
    const isMended = (field) => !omitted.has(`${name} ${field}`);
    const mended = queries.filter(({ field }) => isMended(field)).map(({ query }) => query);
    const call = {
      create: `(ownerId: "${row.ownerId}") { id ${names.text} ${names.flag} }`,
      rename: `(id: "${row.id}", to: "Name ${int(1000)}")`,
    };
    return app.client.mutate({
      mutation: gql(`mutation Change { ${name}${call[kind] ?? `(id: "${row.id}")`} }`),
      refetchQueries: styles[kind] === "refetch" ? mended.map((query) => ({ query })) : [],
      update(cache) {
        if (styles[kind] === "update")
          for (const query of mended) cache.writeQuery({ query, data: app.answer(query) });
        for (const [field, column] of Object.entries(columns))
          if (isMended(field) && kind !== "create")
            cache.modify({ id: `${Row}:${row.id}`, fields: { [column]: () => row[column] } });
      },
    });
  }

  /** The fields that are wrong now, each with the row that has it. */
  function wrongFields() {
    const stored = app.stored();
    const inViews = queries.flatMap(({ field, query }) => {
      const [shown, served] = [app.read(query), app.answer(query)].map(
        (data) => data[names.owners] ?? [data],
      );
      return served.flatMap((each, index) =>
        isDeepStrictEqual(each, shown[index]) ? [] : `${field} ${index}`,
      );
    });
    const inRows = Object.entries(columns).flatMap(([field, column]) =>
      rows
        .filter((row) => (stored[`${Row}:${row.id}`]?.[column] ?? row[column]) !== row[column])
        .map(({ id }) => `${field} ${id}`),
    );
    return [...inViews, ...inRows];
  }

  const exposed = new Set();
  for (let step = 0; step < 10; step++) {
    const before = wrongFields();
    const kind = rows.length > 3 ? pick(kinds) : "create";
    const isOverlapped = chance(0.15);
    await Promise.all([send(kind, pick(rows)), isOverlapped && send("create", pick(rows))]);
    await settle();
    for (const wrong of isOverlapped ? [] : wrongFields())
      if (!before.includes(wrong)) exposed.add(`${names[kind]} ${wrong.split(" ")[0]}`);
    // The user comes back to a page now and then, and the app fetches it anew.
    if (chance(0.5))
      await app.client.query({ query: pick(queries).query, fetchPolicy: "network-only" });
    await vi.advanceTimersByTimeAsync(int(2000));
  }
  const frames = watchers.map((watcher) =>
    watcher.frames.filter((frame) => !(names.clock in frame)),
  );
  return { app, omitted, exposed, seen: { sent, frames } };
}
