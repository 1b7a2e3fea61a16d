// A hand-written server of the usual kind, and an app that has added only the link and its module.
import { gql } from "@apollo/client/core";
import { createApp, settle } from "./app";
import { generate } from "./generate";
import { serverOf } from "./table";

export const SDL = `
  type User { id: ID!, name: String!, posts: [Post!]!, cart: Cart }
  type Cart { id: ID!, size: Int! }
  type Post { id: ID!, slug: String!, title: String!, body: String!, votes: Int!, author: User!, comments: [Comment!]! }
  type Comment { id: ID!, text: String!, post: Post! }
  type Plugin { id: ID!, name: String! }
  type Job { id: ID!, steps: [String!]!, logs: [Plugin!]! }
  type Block { height: Int! }
  type Session { token: String }
  type VotePayload { errors: [String!]! }
  type DeletePayload { status: String! }
  type Query {
    me: User, users: [User!]!, posts(search: String): [Post!]!, post(id: ID!): Post, postBySlug(slug: String!): Post
    latestPost: Post, comments: [Comment!]!, plugins: [Plugin!]!, jobs: [Job!]!, unreadCount: Int!, version: Int!
  }
  type Mutation {
    login(name: String!): Session!, logout: Boolean!, refreshToken: Session, wakeUp: Session
    createPost(title: String!): Post!, updatePost(id: ID!, title: String, body: String): Post, deletePost(id: ID!): Post
    createComment(postId: ID!, text: String!): Comment!, updateUser(id: ID!, name: String!): User!
    vote(postId: ID!): VotePayload!, addToCart: Cart!, prune: Job!
  }
  type Subscription { tick: Block! }`;

/** `server.guard` may throw, to refuse a root field. */
export function createBlog(sdl = SDL) {
  const data = {
    users: [{ id: "u1", name: "Reader", cart: null }],
    posts: ["1", "2", "3"].map((id) => ({
      id,
      slug: `s${id}`,
      title: `Post ${id}`,
      body: "",
      votes: 0,
    })),
    comments: [{ id: "c1", text: "Nice", postId: "2" }],
    plugins: [{ id: "p1", name: "Spelling" }],
    serial: 10,
  };
  const find = (id) => data.posts.find((each) => each.id === id);
  const user = (row) => ({ ...row, posts: () => data.posts.map(post) });
  const comment = (row) => ({ ...row, post: () => post(find(row.postId)) });
  const post = (row) =>
    row && {
      ...row,
      author: () => user(data.users[0]),
      comments: () => data.comments.filter(({ postId }) => postId === row.id).map(comment),
    };
  const add = (rows, fields) => (rows[rows.length] = { id: String(++data.serial), ...fields });
  const fields = {
    me: () => (server.token === null ? null : user(data.users[0])),
    users: () => data.users.map(user),
    posts: ({ search = "" }) => data.posts.filter(({ title }) => title.includes(search)).map(post),
    post: ({ id }) => post(find(id)),
    postBySlug: ({ slug }) => post(data.posts.find((each) => each.slug === slug)),
    latestPost: () => post(data.posts.at(-1)),
    comments: () => data.comments.map(comment),
    plugins: () => data.plugins,
    jobs: () => [],
    unreadCount: () => data.comments.length,
    version: () => 1,
    login: () => ({ token: "token" }),
    logout: () => true,
    refreshToken: () => ({ token: null }),
    wakeUp: () => ({ token: null }),
    createPost: ({ title }) => post(add(data.posts, { title, slug: title, body: "", votes: 0 })),
    updatePost: (args) => post(find(args.id) && Object.assign(find(args.id), args)),
    deletePost({ id }) {
      const row = find(id);
      data.posts = data.posts.filter((each) => each !== row);
      data.comments = data.comments.filter(({ postId }) => postId !== id);
      return post(row);
    },
    createComment: (args) => comment(add(data.comments, args)),
    updateUser: (args) => user(Object.assign(data.users[0], args)),
    vote: ({ postId }) => (find(postId).votes++, { errors: [] }),
    addToCart: () => (data.users[0].cart = { id: "k1", size: 1 }),
    prune: () => (data.posts.pop(), { id: "j1", steps: [], logs: [] }),
  };
  const root = Object.fromEntries(
    Object.keys(fields).map((name) => [
      name,
      (args) => (server.guard?.(name, args), fields[name](args)),
    ]),
  );
  const server = Object.assign(serverOf(sdl, root), {
    data,
    fields,
    token: undefined,
    guard: undefined,
  });
  return server;
}

const modules = new Map();

export async function moduleOf(sdl) {
  if (!modules.has(sdl)) modules.set(sdl, await generate(sdl));
  return modules.get(sdl);
}

/** Its operations are given as text. Each query is named for its first field. */
export async function generatedApp(sdl, server, options = {}, config = {}) {
  const app = createApp({ schema: await moduleOf(sdl), ...options }, { ...config, server });
  return Object.assign(app, {
    show: (text, variables, more) => app.watch(queryOf(text), variables, more),
    visit: (text, variables) => app.load(queryOf(text), variables),
    send: (text, more) => app.client.mutate({ mutation: gql(`mutation { ${text} }`), ...more }),
    /** Sends a mutation, and gives the queries that followed it. */
    async cost(text, more) {
      app.network.queries.length = 0;
      await app.send(text, more);
      await settle();
      return app.network.queries.splice(0).sort();
    },
  });
}

export const queryOf = (text) =>
  gql(text.startsWith("query") ? text : `query ${/\w+/.exec(text)[0]} { ${text} }`);

export const blogApp = (options, config) => generatedApp(SDL, createBlog(), options, config);
