// A toggle whose payload has a type of its own, on a row that every variant of a feed shows.
import { ApolloClient, ApolloLink, gql, InMemoryCache, Observable } from "@apollo/client/core";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { median, ms, pause, printTable, times } from "./measure.js";
import { SIZES } from "./speed.js";

const FEED = gql`query Feed($view: Int) { feed(view: $view) { id title liked likeCount } }`;
const TOGGLE = gql`mutation Toggle($postId: ID!) { toggleLike(postId: $postId) { id liked likeCount } }`;
/** As for the other operations, a round is three mutations, and the first half of the rounds is warm-up. */
const ROUNDS = 200;

function byHand(cache, { data: { toggleLike } }) {
  const { id, liked, likeCount } = toggleLike;
  cache.modify({
    id: cache.identify({ __typename: "Post", id }),
    fields: { liked: () => liked, likeCount: () => likeCount },
  });
}

function createFeed(variants, rows, links, options) {
  let likeCount = 0;
  const server = new ApolloLink(
    ({ variables }) =>
      new Observable((observer) => {
        void Promise.resolve().then(() => {
          const state = { id: variables.postId, liked: ++likeCount % 2 === 1, likeCount };
          observer.next({ data: { toggleLike: { __typename: "LikeState", ...state } } });
          observer.complete();
        });
      }),
  );
  const cache = new InMemoryCache();
  const client = new ApolloClient({ cache, link: ApolloLink.from([...links, server]) });
  const post = (_, id) => ({
    __typename: "Post",
    id: `${id}`,
    title: "A",
    liked: false,
    likeCount,
  });
  for (let view = 0; view < variants; view++)
    cache.writeQuery({
      query: FEED,
      variables: { view },
      data: { feed: Array.from({ length: rows }, post) },
    });
  const watchers = [0, 1].map((view) =>
    client.watchQuery({ query: FEED, variables: { view } }).subscribe(() => {}),
  );
  return {
    samples: [],
    toggle: () => client.mutate({ mutation: TOGGLE, variables: { postId: "7" }, ...options }),
    isRight: () => cache.extract()["Post:7"].likeCount === likeCount,
    stop: () => watchers.forEach((watcher) => watcher.unsubscribe()),
  };
}

export async function set() {
  const table = [["variants × rows", "cache.modify", "SET"]];
  for (const [variants, rows] of SIZES) {
    const link = new CacheUpdateLink({
      mutations: { toggleLike: { operation: "SET", typename: "Post" } },
    });
    const feeds = [
      createFeed(variants, rows, [], { update: byHand }),
      createFeed(variants, rows, [link]),
    ];
    for (let round = 0; round < ROUNDS; round++) {
      for (const feed of round % 2 ? feeds : [...feeds].reverse()) {
        for (let turn = 0; turn < 3; turn++) {
          const start = performance.now();
          await feed.toggle();
          if (round >= ROUNDS / 2) feed.samples.push(performance.now() - start);
        }
      }
      await pause();
    }
    if (!feeds.every((feed) => feed.isRight())) throw new Error("A row has the wrong count.");
    const [hand, ours] = feeds.map((feed) => median(feed.samples));
    table.push([`${variants} × ${rows}`, ms(hand), times(ours / hand)]);
    for (const feed of feeds) feed.stop();
  }
  printTable(table);
}
