import { ApolloClient, ApolloLink, InMemoryCache } from "@apollo/client/core";
import { growth } from "./growth.js";
import { memory } from "./memory.js";
import { speed } from "./speed.js";

const part = process.argv[2];
const { version } = new ApolloClient({ cache: new InMemoryCache(), link: ApolloLink.empty() });
console.log(`\nApollo Client ${version}, production build: ${part}`);
void { speed, growth, memory }[part]();
