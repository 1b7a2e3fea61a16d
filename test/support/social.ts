// A small social server: a feed by cursor, likes, saved posts, followers and threads. User 1 is the viewer.
import { gql } from "@apollo/client/core";
import { serverOf } from "./table";

export const SOCIAL = `
  type User { id: ID!, name: String!, followed: Boolean!, followerCount: Int!, followingCount: Int!,
    postCount: Int!, savedCount: Int!, posts: [Post!]! }
  type Post { id: ID!, text: String!, author: User!, liked: Boolean!, likeCount: Int!, saved: Boolean!, commentCount: Int! }
  type Comment { id: ID!, text: String!, postId: ID!, replyCount: Int! }
  type Feed { posts: [Post!]!, nextCursor: String }
  type LikeState { id: ID!, liked: Boolean!, likeCount: Int! }
  type SaveResult { postId: ID!, saved: Boolean! }
  type FollowResult { followed: Boolean!, followerCount: Int! }
  input CommentInput { postId: ID!, parentId: ID, text: String! }
  type Query {
    me: User!, user(id: ID!): User, following: [User!]!, feed(cursor: String, limit: Int!): Feed!
    savedPosts: [Post!]!, comments(postId: ID!, parentId: ID): [Comment!]!, history: [User!]!
  }
  type Mutation {
    createPost(text: String!): Post!, deletePost(id: ID!): Boolean!
    toggleLike(postId: ID!): LikeState!, toggleSave(postId: ID!): SaveResult!, toggleFollow(userId: ID!): FollowResult!
    addComment(input: CommentInput!): Comment!, visit(userId: ID!): User!, clearHistory: Boolean!, rename(name: String!): Boolean!
  }
  type Subscription { postLiked: LikeState!, postSaved: SaveResult!, commentAdded: Comment! }`;

const toggle = (list, id) => {
  const index = list.indexOf(id);
  if (index < 0) list.unshift(id);
  else list.splice(index, 1);
  return index < 0;
};

export function socialServer() {
  const names = { 1: "Viewer", 2: "Second", 3: "Third" };
  let serial = 100;
  const db = {
    posts: [7, 6, 5, 4, 3, 2, 1].map((id) => ({
      id: `${id}`,
      text: `Post ${id}`,
      by: `${(id % 3) + 1}`,
    })),
    comments: [{ id: "50", text: "First", postId: "7", parentId: null }],
    liked: ["6"],
    saved: ["5"],
    following: ["2"],
    history: ["3"],
  };
  const postOf = (id) => {
    const found = db.posts.find((each) => each.id === id);
    if (!found) throw new Error("No such post");
    return found;
  };
  const postsBy = (id) => db.posts.filter(({ by }) => by === id);
  const likes = (id) => ({
    id,
    liked: db.liked.includes(id),
    likeCount: (id % 4) + db.liked.includes(id),
  });
  const follows = (id) => ({
    followed: db.following.includes(id),
    followerCount: 5 + db.following.includes(id),
  });
  const user = (id) => ({
    id,
    name: names[id],
    ...follows(id),
    followingCount: id === "1" ? db.following.length : 0,
    savedCount: id === "1" ? db.saved.length : 0,
    postCount: postsBy(id).length,
    posts: () => postsBy(id).map(post),
  });
  const post = ({ id, text, by }) => ({
    ...likes(id),
    text,
    author: () => user(by),
    saved: db.saved.includes(id),
    commentCount: db.comments.filter(({ postId }) => postId === id).length,
  });
  const comment = (row) => ({
    ...row,
    replyCount: db.comments.filter(({ parentId }) => parentId === row.id).length,
  });
  const publish = (field, row) => {
    for (const listener of server.listeners) listener(field, row);
    return row;
  };

  const server = serverOf(SOCIAL, {
    me: () => user("1"),
    user: ({ id }) => user(id),
    following: () => db.following.map(user),
    history: () => db.history.map(user),
    savedPosts: () => db.saved.map(postOf).map(post),
    comments: ({ postId, parentId = null }) =>
      db.comments
        .filter((each) => each.postId === postId && each.parentId === parentId)
        .map(comment),
    feed({ cursor, limit }) {
      const rest = db.posts.filter(({ id }) => !cursor || +id < +cursor);
      return {
        posts: rest.slice(0, limit).map(post),
        nextCursor: rest.length > limit ? rest[limit - 1].id : null,
      };
    },
    createPost({ text }) {
      db.posts.unshift({ id: `${++serial}`, text, by: "1" });
      return post(db.posts[0]);
    },
    deletePost({ id }) {
      db.posts.splice(db.posts.indexOf(postOf(id)), 1);
      db.saved = db.saved.filter((each) => each !== id);
      return true;
    },
    toggleLike({ postId }) {
      toggle(db.liked, postOf(postId).id);
      return publish("postLiked", likes(postId));
    },
    toggleSave: ({ postId }) =>
      publish("postSaved", { postId, saved: toggle(db.saved, postOf(postId).id) }),
    toggleFollow({ userId }) {
      toggle(db.following, userId);
      return follows(userId);
    },
    addComment({ input }) {
      postOf(input.postId);
      db.comments.push({ id: `${++serial}`, parentId: null, ...input });
      return publish("commentAdded", comment(db.comments.at(-1)));
    },
    visit({ userId }) {
      db.history = [userId, ...db.history.filter((id) => id !== userId)];
      return user(userId);
    },
    clearHistory: () => !!(db.history = []),
    rename: ({ name }) => !!(names[1] = name),
  });
  return Object.assign(server, { db });
}

const POST = "id text liked likeCount saved commentCount author { id name }";
const USER = "id name followed followerCount";
const COMMENT = "id text postId replyCount";

export const FEED = gql(`query Feed($cursor: String, $limit: Int = 3) {
  feed(cursor: $cursor, limit: $limit) { posts { ${POST} } nextCursor } }`);
export const ME = gql`query Me { me { id name postCount savedCount followingCount } }`;
export const PROFILE = gql(
  `query Profile($id: ID!) { user(id: $id) { ${USER} postCount posts { ${POST} } } }`,
);
export const SAVED = gql(`query Saved { savedPosts { ${POST} } }`);
export const FOLLOWING = gql(`query Following { following { ${USER} } }`);
export const HISTORY = gql`query History { history { id name } }`;
export const COMMENTS = gql(`query Comments($postId: ID!, $parentId: ID) {
  comments(postId: $postId, parentId: $parentId) { ${COMMENT} } }`);

export const MUTATIONS = {
  createPost: gql(`mutation CreatePost($text: String!) { createPost(text: $text) { ${POST} } }`),
  deletePost: gql`mutation DeletePost($id: ID!) { deletePost(id: $id) }`,
  toggleLike: gql`mutation ToggleLike($postId: ID!) { toggleLike(postId: $postId) { id liked likeCount } }`,
  toggleSave: gql`mutation ToggleSave($postId: ID!) { toggleSave(postId: $postId) { postId saved } }`,
  toggleFollow: gql`mutation ToggleFollow($userId: ID!) { toggleFollow(userId: $userId) { followed followerCount } }`,
  addComment: gql(
    `mutation AddComment($input: CommentInput!) { addComment(input: $input) { ${COMMENT} } }`,
  ),
  visit: gql`mutation Visit($userId: ID!) { visit(userId: $userId) { id name } }`,
  clearHistory: gql`mutation ClearHistory { clearHistory }`,
  rename: gql`mutation Rename($name: String!) { rename(name: $name) }`,
};
export const POST_LIKED = gql`subscription PostLiked { postLiked { id liked likeCount } }`;

export const POST_SAVED = gql`subscription PostSaved { toggleSave: postSaved { postId saved } }`;

export const socialPolicies = {
  Query: {
    fields: {
      feed: {
        keyArgs: false,
        merge: (existing, incoming, { args }) =>
          args.cursor ? { ...incoming, posts: [...existing.posts, ...incoming.posts] } : incoming,
      },
      ...Object.fromEntries(
        ["savedPosts", "following", "history", "comments"].map((name) => [name, { merge: false }]),
      ),
    },
  },
  User: { fields: { posts: { merge: false } } },
};

/** All the app's cache code. */
export const socialDirectives = {
  createPost: { queriesToUpdate: ["feed", "Query.me.posts", "Query.me.postCount"] },
  deletePost: [
    { operation: "REMOVE", typename: "Post", evict: true },
    { operation: "REMOVE", typename: "Post", queriesToUpdate: ["Query.me.postCount"] },
    { operation: "REFETCH", queriesToUpdate: ["Query.me.savedCount"] },
  ],
  toggleLike: { operation: "SET", typename: "Post" },
  toggleSave: ({ data }) => [
    { operation: "SET", typename: "Post" },
    {
      operation: data.toggleSave.saved ? "ADD" : "REMOVE",
      typename: "Post",
      queriesToUpdate: ["savedPosts", "Query.me.savedCount"],
    },
  ],
  toggleFollow: ({ data }) => [
    { operation: "SET", typename: "User" },
    {
      operation: data.toggleFollow.followed ? "ADD" : "REMOVE",
      typename: "User",
      queriesToUpdate: ["following", "Query.me.followingCount"],
    },
  ],
  addComment: ({ variables: { input } }) => [
    {
      queriesToUpdate: ["comments"],
      searchVariables: ["postId", "parentId"],
      operation: { row: "BOTTOM" },
    },
    { queriesToUpdate: ["Post.commentCount"], parent: `Post:${input.postId}` },
    !!input.parentId && {
      queriesToUpdate: ["Comment.replyCount"],
      parent: `Comment:${input.parentId}`,
    },
  ],
  visit: { queriesToUpdate: ["history"], operation: { type: "UPSERT", row: "TOP" } },
  clearHistory: { operation: "SET", typename: "Query", fields: { history: [] } },
  rename: {
    operation: "SET",
    typename: "User",
    mutationResult: "1",
    fields: ({ variables }) => variables,
  },
};
