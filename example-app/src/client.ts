import { ApolloClient, ApolloLink, HttpLink } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { createClient as createSocket } from "graphql-ws";
import { createCache, createLink } from "./cache.ts";
import { addReport, controlsLink } from "./demo.ts";

const transport = ApolloLink.split(
  ({ operationType }) => operationType === "subscription",
  new GraphQLWsLink(createSocket({ url: `ws://${location.host}/graphql`, lazyCloseTimeout: 1000 })),
  new HttpLink({ uri: "/graphql" }),
);

export const createClient = (withLink: boolean): ApolloClient =>
  new ApolloClient({
    cache: createCache(),
    link: ApolloLink.from([...(withLink ? [createLink(addReport)] : []), controlsLink, transport]),
  });
