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

/** With `?verify` in the address, the link checks each of its patches against the server. */
const verify = new URLSearchParams(location.search).has("verify");

export const createClient = (withLink: boolean): ApolloClient =>
  new ApolloClient({
    cache: createCache(),
    link: ApolloLink.from([
      ...(withLink ? [createLink({ onUpdate: addReport, verify })] : []),
      controlsLink,
      transport,
    ]),
  });
