// Seeded walks through the social app.
import fc from "fast-check";
import { expect } from "vitest";
import { createApp, settle } from "../support/app";
import {
  COMMENTS,
  FEED,
  FOLLOWING,
  HISTORY,
  ME,
  MUTATIONS,
  PROFILE,
  SAVED,
  socialPolicies,
  socialServer,
} from "../support/social";

export const VIEWS = [
  [ME],
  [SAVED],
  [FOLLOWING],
  [HISTORY],
  ...["1", "2", "3"].map((id) => [PROFILE, { id }]),
  ...["7", "6"].map((postId) => [COMMENTS, { postId }]),
  [COMMENTS, { postId: "7", parentId: "50" }],
];

export const step = fc.record({
  name: fc.constantFrom(...Object.keys(MUTATIONS), "toggleLike", "toggleSave"),
  pick: fc.nat(99),
  isOptimistic: fc.boolean(),
});

export async function socialApp(options) {
  const app = createApp(options, {
    server: socialServer(),
    typePolicies: socialPolicies,
    detached: true,
  });
  const feed = await app.watch(FEED);
  const views = VIEWS.map(([query, variables]) => ({
    query,
    variables,
    watcher: app.observe(query, variables),
  }));
  await settle();
  app.network.queries.length = 0;
  return Object.assign(app, {
    feed,
    async loadMore() {
      const cursor = feed.data.feed.nextCursor;
      if (cursor) await feed.observable.fetchMore({ variables: { cursor } });
      await settle();
    },
    /** The feed shows the start of the server's, and every other view all of its answer. */
    expectViewsRight() {
      for (const { query, variables, watcher } of views)
        expect(watcher.data, JSON.stringify(variables)).toEqual(app.answer(query, variables));
      const { posts, nextCursor } = feed.data.feed;
      const served = app.answer(FEED, { limit: 1000 }).feed.posts;
      expect(posts).toEqual(served.filter(({ id }) => !nextCursor || +id >= +nextCursor));
    },
  });
}

/** The options of `mutate` for a step, with the response that the app would guess. */
export function mutationOf({ name, pick, isOptimistic }, app) {
  const { db } = app.server;
  const any = (items) => items[pick % items.length];
  // Few rows, so that overlapping changes often meet.
  const postId = any(db.posts.slice(0, 4))?.id;
  const userId = any(["2", "3"]);
  const shown = (id) => app.stored(true)[id] ?? {};
  const [post, user] = [shown(`Post:${postId}`), shown(`User:${userId}`)];
  const onPost = any(["7", "6"].filter((id) => db.posts.some((each) => each.id === id)));
  const [variables, guess] = {
    createPost: [{ text: `Text ${pick}` }],
    deletePost: [{ id: any(db.posts.filter(({ by }) => by === "1"))?.id }, true],
    toggleLike: [
      { postId },
      {
        __typename: "LikeState",
        id: postId,
        liked: !post.liked,
        likeCount: post.likeCount + (post.liked ? -1 : 1),
      },
    ],
    toggleSave: [{ postId }, { __typename: "SaveResult", postId, saved: !post.saved }],
    toggleFollow: [
      { userId },
      {
        __typename: "FollowResult",
        followed: !user.followed,
        followerCount: user.followed ? 5 : 6,
      },
    ],
    addComment: [
      {
        input: {
          postId: onPost,
          parentId: onPost === "7" && pick % 3 ? "50" : null,
          text: `Text ${pick}`,
        },
      },
      {
        __typename: "Comment",
        id: `temp${pick}`,
        text: `Text ${pick}`,
        postId: onPost,
        replyCount: 0,
      },
    ],
    visit: [{ userId }],
    clearHistory: [{}, true],
    rename: [{ name: `Name ${pick}` }, true],
  }[name];
  if (Object.values(variables.input ?? variables).includes(undefined)) return undefined;
  return {
    mutation: MUTATIONS[name],
    variables,
    optimisticResponse: isOptimistic && guess ? { [name]: guess } : undefined,
  };
}
