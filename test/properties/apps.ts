// Plays one small app, with or without the link, and records what its user would see.
import { ApolloLink, gql, Observable } from "@apollo/client/core";
import { vi } from "vitest";
import { createApp } from "../support/app";
import { moduleOf } from "../support/blog";
import { serverOf } from "../support/table";

/** What hand-written servers call things. */
export const SPELLINGS = [
  { size: "limit", from: "cursor", mark: "nextCursor", rows: "posts", renew: "refreshToken" },
  { size: "howMany", from: "beyond", mark: "bookmark", rows: "entries", renew: "wakeUp" },
  { size: "n", from: "token", mark: "continuation", rows: "items", renew: "reconnect" },
];

const sdlOf = ({ size, from, mark, rows, renew }) => `
  type Post { id: ID!, title: String!, likes: Int! }
  type User { id: ID!, name: String! }
  type Plugin { id: ID!, name: String! }
  type Feed { ${rows}: [Post!]!, ${mark}: Int!, hasMore: Boolean! }
  type Query { feed(${size}: Int!, ${from}: Int): Feed!, posts: [Post!]!, plugins: [Plugin!]!, me: User, postCount: Int! }
  type Mutation {
    createPost(title: String!): Post!, likePost(id: ID!): Post, deletePost(id: ID!): Post
    updateUser(name: String!): User!, ${renew}: Boolean!
  }`;

function createServer(names, paging) {
  const post = (id, title = "Old") => ({ id: String(id), title, likes: 0 });
  let posts = Array.from({ length: 12 }, (_, index) => post(12 - index));
  let serial = 12;
  const me = { id: "me", name: "Reader" };
  const find = ({ id }) => posts.find((each) => each.id === id);
  const root = {
    feed({ [names.size]: size, [names.from]: from }) {
      const after = () => posts.filter(({ id }) => Number(id) * 100 >= from).length;
      const start =
        from == null ? 0 : ({ cursor: after, offset: () => from }[paging]?.() ?? (from - 1) * size);
      const page = posts.slice(start, start + size);
      return {
        [names.rows]: page,
        [names.mark]: Number(page.at(-1)?.id ?? 0) * 100,
        hasMore: start + size < posts.length,
      };
    },
    posts: () => posts,
    plugins: () => [{ id: "p", name: "Spelling" }],
    me: () => me,
    postCount: () => posts.length,
    createPost: ({ title }) => (posts = [post(++serial, title), ...posts])[0],
    likePost: (args) => find(args) && Object.assign(find(args), { likes: find(args).likes + 1 }),
    deletePost: (args) => find(args) && posts.splice(posts.indexOf(find(args)), 1)[0],
    updateUser: (args) => Object.assign(me, args),
    [names.renew]: () => false,
  };
  return { ...serverOf(sdlOf(names), root), ids: () => posts.map(({ id }) => id) };
}

const ROW = "id title likes";
const CREATE = gql(`mutation Create { createPost(title: "New") { ${ROW} } }`);
const LIKE = gql("mutation Like($id: ID!) { likePost(id: $id) { id likes } }");
const DELETE = gql("mutation Delete($id: ID!) { deletePost(id: $id) { id } }");
const RENAME = gql("mutation Rename($name: String!) { updateUser(name: $name) { id name } }");
const POSTS = gql(`query Posts { posts { ${ROW} } }`);
const queriesOf = ({ size, from, mark, rows }) => ({
  Feed: gql(
    `query Feed($from: Int) { feed(${size}: 3, ${from}: $from) { ${rows} { ${ROW} } ${mark} hasMore } }`,
  ),
  Posts: POSTS,
  Plugins: gql("query Plugins { plugins { id name } }"),
  Me: gql("query Me { me { id name } postCount }"),
});

/** While the session has expired, it refuses each query and sends a renewal, which the server refuses too. */
const authLink = (session, renew) =>
  new ApolloLink((operation, forward) => {
    if (!session.hasExpired || operation.query.definitions[0].operation !== "query")
      return forward(operation);
    return new Observable((observer) => {
      session.refused++;
      renew();
      queueMicrotask(() => {
        observer.next({ errors: [{ message: "Unauthenticated" }] });
        observer.complete();
      });
    });
  });

async function wait(ms) {
  for (let passed = 0, step = 1; passed < ms; passed += step, step = Math.min(step * 3, 500)) {
    await new Promise(setImmediate);
    if (vi.getTimerCount() || passed < 5) vi.advanceTimersByTime(step);
    else return vi.advanceTimersByTime(ms - passed);
  }
}

const updatePosts =
  (change) =>
  (cache, { data }) => {
    const { posts } = cache.readQuery({ query: POSTS });
    cache.writeQuery({ query: POSTS, data: { posts: change(posts, Object.values(data)[0]) } });
  };

/** Needs fake timers. Gives a snapshot for each step. */
export async function playApp(
  { spelling, paging, joiner, ownCode, optimistic, reach, shown, steps },
  link,
) {
  const names = SPELLINGS[spelling];
  const { rows, mark } = names;
  const queries = queriesOf(names);
  const server = createServer(names, paging);
  const session = { hasExpired: false, refused: 0 };
  const join = (old, page) =>
    paging === "replace" ? page : { ...page, [rows]: [...(old?.[rows] ?? []), ...page[rows]] };
  const merge = (old, page, { variables }) => (variables.from == null ? page : join(old, page));
  const app = createApp(
    { schema: await moduleOf(sdlOf(names)), reach },
    {
      server,
      detached: true,
      typePolicies: {
        Query: {
          fields: {
            posts: { merge: false },
            feed: joiner === "merge" ? { keyArgs: false, merge } : { merge: false },
          },
        },
      },
      after: [
        authLink(session, () => app.mutate(gql(`mutation { ${names.renew} }`)).catch(() => {})),
      ],
      ...(link === "without" && {
        link: new ApolloLink((operation, forward) => forward(operation)),
        attach: false,
      }),
    },
  );
  const screens = new Map();
  let [page, pagesAsked, deleted, serial] = [1, 0, 0, 0];

  const send = (mutation, variables, update, optimisticResponse) =>
    app.client.mutate({
      mutation,
      variables,
      optimisticResponse: optimistic ? optimisticResponse : undefined,
      update: ownCode === "update" ? update : undefined,
      refetchQueries: ownCode === "refetchQueries" && screens.has("Posts") ? ["Posts"] : [],
    });
  const anyId = (which) => server.ids()[which % server.ids().length];
  const actions = {
    toggle(which) {
      const name = Object.keys(queries)[which % 4];
      screens.get(name)?.stop();
      if (!screens.delete(name))
        screens.set(name, app.observe(queries[name], {}, { notifyOnNetworkStatusChange: true }));
    },
    more() {
      const { data, observable, results } = screens.get("Feed") ?? {};
      if (!data?.feed.hasMore || results.at(-1).error) return;
      pagesAsked++;
      const { length } = data.feed[rows];
      const from = { cursor: data.feed[mark], offset: length }[paging] ?? page + 1;
      const updateQuery = (old, { fetchMoreResult }) => ({
        feed: join(old.feed, fetchMoreResult.feed),
      });
      return observable
        .fetchMore({ variables: { from }, ...(joiner === "updateQuery" && { updateQuery }) })
        .then(() => page++);
    },
    create: () =>
      send(
        CREATE,
        {},
        updatePosts((posts, row) => [row, ...posts]),
        {
          createPost: { __typename: "Post", id: `temp${++serial}`, title: "New", likes: 0 },
        },
      ),
    like: (which) => send(LIKE, { id: anyId(which) }),
    remove: (which) =>
      ++deleted &&
      send(
        DELETE,
        { id: anyId(which) },
        updatePosts((posts, row) => posts.filter(({ id }) => id !== row.id)),
      ),
    rename: (which) => send(RENAME, { name: `Reader ${which}` }),
    /** The user types into a field of the cache while a mutation is on its way. */
    async type() {
      const sent = actions.create();
      app.cache.modify({ id: "User:me", fields: { name: () => "Typing" } });
      await sent;
    },
    query: (which) => app.client.query({ query: [queries.Plugins, queries.Posts][which % 2] }),
    offline: () => void (app.network.offline = !app.network.offline),
    expire: () => void (session.hasExpired = !session.hasExpired),
  };

  function look([name, { data, results }]) {
    const isStart = name === "Feed" && paging !== "replace";
    const list = data && (name === "Feed" ? data.feed[rows] : data.posts);
    const expected = app.answer(name === "Feed" && isStart ? POSTS : queries[name], { from: page });
    const [ours, theirs] = isStart
      ? [list, expected.posts.slice(0, list?.length)]
      : [data, expected];
    const seen = results.splice(0, Math.max(0, results.length - 1));
    const screen = {
      isRight: JSON.stringify(ours) === JSON.stringify(theirs),
      length: list?.length ?? 0,

      hasError: !!results.at(-1)?.error,
      wasLoading: seen.some(({ loading }) => loading),
      isTyping: data?.me?.name === "Typing",
    };
    return [name, screen];
  }

  const snapshots = [];
  try {
    // A hand-written `update` reads this list, so the app loads it first.
    await app.load(POSTS);
    shown.forEach((isShown, index) => isShown && actions.toggle(index));
    await wait(50);
    [...screens].forEach(look);
    for (const [kind, which] of steps) {
      let failure;
      void (async () => actions[kind](which))().catch((error) => (failure = error));
      await wait(2000);
      const requests = () =>
        app.network.queries.length + app.network.mutations.length + session.refused;
      const before = requests();
      await wait(3500);

      snapshots.push({
        kind,
        failure,
        isCutOff: app.network.offline || session.hasExpired,
        deleted,
        pagesAsked,
        isQuiet: requests() === before,
        screens: new Map([...screens].map(look)),
      });
    }
  } finally {
    app.stop();
  }
  return snapshots;
}
