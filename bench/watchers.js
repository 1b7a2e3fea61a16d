// The time from a mutation until the merged refetch has landed, for many watched queries that have no rule.
import { ApolloClient, ApolloLink, gql, InMemoryCache, Observable } from "@apollo/client/core";
import { CacheUpdateLink } from "apollo-link-cache-updater";
import schema from "generated-schema";
import { median, ms, pause, printTable, times } from "./measure.js";

const QUERY = gql("query Articles($limit: Int) { articles(limit: $limit) { id title } }");
const CREATE = gql("mutation { insert_Article_one { id title } }");
const ROUNDS = 12;

/** It answers each root field, under whatever alias, with the five newest rows. */
function createServer() {
  let newest = 5;
  const row = (id) => ({ __typename: "Article", id: `${id}`, title: `Article ${id}` });
  const answer = ({ name }) =>
    name.value === "articles" ? [0, 1, 2, 3, 4].map((age) => row(newest - age)) : row(++newest);
  return new ApolloLink(
    ({ query }) =>
      new Observable((observer) => {
        const { selections } = query.definitions[0].selectionSet;
        const fields = selections.map((field) => [
          (field.alias ?? field.name).value,
          answer(field),
        ]);
        void Promise.resolve().then(() => {
          observer.next({ data: Object.fromEntries(fields) });
          observer.complete();
        });
      }),
  );
}

async function timeOf(watched) {
  const lists = { "Query.articles": { of: "Article", filter: () => undefined } };
  const link = new CacheUpdateLink({ schema, lists, mergeRefetches: true });
  const client = new ApolloClient({
    cache: new InMemoryCache(),
    link: ApolloLink.from([link, createServer()]),
  });
  link.attach(client);
  const firstIds = [];
  const subscriptions = Array.from({ length: watched }, (_, index) =>
    client
      .watchQuery({ query: QUERY, variables: { limit: 1000 + index } })
      .subscribe(({ data }) => (firstIds[index] = data?.articles[0].id)),
  );
  await pause();
  const samples = [];
  for (let round = 0; round < ROUNDS; round++) {
    await pause();
    const start = performance.now();
    const { data } = await client.mutate({ mutation: CREATE });
    await link.settled();
    await pause();
    samples.push(performance.now() - start);
    if (firstIds.some((id) => id !== data.insert_Article_one.id))
      throw new Error("A list is wrong.");
  }
  for (const subscription of subscriptions) subscription.unsubscribe();
  return median(samples.slice(ROUNDS / 3));
}

export async function watchers() {
  // The larger run comes first, so that both are timed on warm code.
  const many = await timeOf(500);
  const few = await timeOf(50);
  printTable([
    ["50 queries", "500 queries", "growth"],
    [ms(few), ms(many), times(many / few)],
  ]);
}
