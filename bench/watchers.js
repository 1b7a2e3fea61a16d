// The time from a mutation until many watched queries have been confirmed, and the heap over many merged requests.
import { ApolloClient, ApolloLink, gql, InMemoryCache, Observable } from "@apollo/client/core";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import schema from "generated-schema";
import { median, ms, pause, printTable, times } from "./measure.js";

const QUERY = gql("query Articles($limit: Int) { articles(limit: $limit) { id title rank } }");
const CREATE = gql("mutation { insert_Article_one { id title rank } }");
const TOUCH = gql("mutation { update_Article_by_pk { id title rank } }");
const ROUNDS = 6;

/** It answers each root field, under whatever alias, with the newest rows. */
function createServer(length) {
  let newest = length;
  const row = (id) => ({ __typename: "Article", id: `${id}`, title: `Article ${id}`, rank: id });
  const answers = {
    articles: () => Array.from({ length }, (_, age) => row(newest - age)),
    insert_Article_one: () => row(++newest),
    update_Article_by_pk: () => row(newest),
  };
  return new ApolloLink(
    ({ query }) =>
      new Observable((observer) => {
        const { selections } = query.definitions[0].selectionSet;
        const fields = selections.map(({ alias, name }) => [
          (alias ?? name).value,
          answers[name.value](),
        ]);
        void Promise.resolve().then(() => {
          observer.next({ data: Object.fromEntries(fields) });
          observer.complete();
        });
      }),
  );
}

/** Without the link, each mutation is followed by `refetchQueries: "active"`. */
async function watch(queries, rows, by) {
  const rule = {
    of: "Article",
    sort: [{ field: "rank", direction: "DESC" }],
    page: () => ({ limit: rows }),
    filter: () => true,
    revalidate: true,
  };
  const link = new CacheUpdateLink({
    schema,
    lists: { "Query.articles": rule },
    mergeRefetches: true,
  });
  const server = createServer(rows);
  const client = new ApolloClient({
    cache: new InMemoryCache(),
    link: by === "link" ? link.concat(server) : server,
  });
  const firstIds = [];
  const subscriptions = Array.from({ length: queries }, (_, index) =>
    client
      .watchQuery({ query: QUERY, variables: { limit: 1000 + index } })
      .subscribe(({ data }) => (firstIds[index] = data?.articles[0].id)),
  );
  await pause();

  async function send(mutation) {
    const own = by === "link" ? {} : { refetchQueries: "active", awaitRefetchQueries: true };
    const { data } = await client.mutate({ mutation, ...own });
    await link.settled();
    await pause();
    if (firstIds.some((id) => id !== Object.values(data)[0].id))
      throw new Error("A list is wrong.");
  }
  return { send, stop: () => subscriptions.forEach((subscription) => subscription.unsubscribe()) };
}

async function timeOf(queries, by) {
  const { send, stop } = await watch(queries, 100, by);
  const samples = [];
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    await send(CREATE);
    samples.push(performance.now() - start);
  }
  stop();
  return median(samples.slice(ROUNDS / 3));
}

async function heapAfter(marks) {
  const { send, stop } = await watch(5, 5, "link");
  const sizes = [];
  for (let done = 1; done <= marks.at(-1); done++) {
    await send(TOUCH);
    if (!marks.includes(done)) continue;
    globalThis.gc();
    sizes.push(`${(process.memoryUsage().heapUsed / 1e6).toFixed(1)} MB`);
  }
  stop();
  return sizes;
}

export async function watchers() {
  const marks = [500, 2500, 5000];
  printTable([
    ["merged requests", ...marks.map(String)],
    ["heap", ...(await heapAfter(marks))],
  ]);

  // The larger runs come first, so that all are timed on warm code.
  const [many, apollos, few] = [
    await timeOf(300, "link"),
    await timeOf(300, "apollo"),
    await timeOf(30, "link"),
  ];
  printTable([
    ["300 queries of 100 rows", 'against refetchQueries: "active"', "against 30 queries"],
    [ms(many), times(many / apollos), times(many / few)],
  ]);
}
