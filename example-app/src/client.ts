import { ApolloClient, ApolloLink, HttpLink, InMemoryCache } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { offsetLimitPagination } from "@apollo/client/utilities";
import { lazyLink } from "apollo-link-cache-updater/lazy";
import { createClient as createSocket } from "graphql-ws";
import { controlsLink } from "./demo.ts";

const transport = ApolloLink.split(
  ({ operationType }) => operationType === "subscription",
  new GraphQLWsLink(createSocket({ url: `ws://${location.host}/graphql`, lazyCloseTimeout: 1000 })),
  new HttpLink({ uri: "/graphql" }),
);

const typePolicies = {
  Query: { fields: { feed: offsetLimitPagination(["status", "order"]) } },
  Article: { fields: { tags: { merge: false } } },
};

export const createClient = (withLink: boolean): ApolloClient =>
  new ApolloClient({
    cache: new InMemoryCache({ typePolicies }),
    link: ApolloLink.from([
      ...(withLink ? [lazyLink(() => import("./cacheLink.ts"))] : []),
      controlsLink,
      transport,
    ]),
  });
