import { ApolloClient, ApolloLink, HttpLink, InMemoryCache, makeVar } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { offsetLimitPagination } from "@apollo/client/utilities";
import { createClient as createSocket } from "graphql-ws";
import { firstValueFrom, from } from "rxjs";
import { cacheLink } from "./cacheLink.ts";
import { controlsLink, findings } from "./demo.ts";

export const isOffline = makeVar(false);

/** `verify` does nothing in a production build. */
export async function showFindings(): Promise<void> {
  if (import.meta.env.DEV) findings(await cacheLink.findings());
}

const socket = createSocket({
  url: `ws://${location.host}/graphql`,
  lazyCloseTimeout: 1000,
  retryAttempts: Infinity,
  retryWait: () => new Promise((resolve) => setTimeout(resolve, 1000)),
  shouldRetry: () => isOffline(true),
  on: {
    connected() {
      // The events that were missed will never come.
      if (isOffline()) cacheLink.invalidate();
      isOffline(false);
    },
  },
});

let lastMutation: Promise<unknown> = Promise.resolve();

/** Requests can overtake each other, so mutations go one at a time, and the later of two edits stands. */
const inOrder = new ApolloLink((operation, forward) => {
  if (operation.operationType !== "mutation") return forward(operation);
  const result = lastMutation.then(() => firstValueFrom(forward(operation)));
  lastMutation = result.catch(() => {});
  return from(result);
});

const transport = ApolloLink.split(
  ({ operationType }) => operationType === "subscription",
  new GraphQLWsLink(socket),
  new HttpLink({ uri: "/graphql" }),
);

const typePolicies = {
  Query: { fields: { feed: offsetLimitPagination(["status", "order"]) } },
  Article: { fields: { tags: { merge: false } } },
};

export const createClient = (withLink: boolean): ApolloClient =>
  new ApolloClient({
    cache: new InMemoryCache({ typePolicies }),
    link: ApolloLink.from([...(withLink ? [cacheLink] : []), controlsLink, inOrder, transport]),
  });
