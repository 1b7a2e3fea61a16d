// A terminating link whose timing a test controls.
import { ApolloLink, Observable } from "@apollo/client/core";

const definitionOf = (query) => query.definitions.find(({ operation }) => operation);

export function createNetwork(server) {
  const network = {
    /** The names of the queries sent, oldest first. */
    queries: [],
    /** The names of the mutations sent. */
    mutations: [],
    /** Requests that wait for the test, while `manual` is set. */
    pending: [],
    /** Subscription events that wait for the test, while `manual` is set. */
    events: [],
    manual: false,
    /** While this is set, every request fails. */
    offline: false,

    /** Removes and returns the oldest pending request with this operation name. */
    take(name) {
      const index = network.pending.findIndex((request) => request.name === name);
      if (index < 0) throw new Error(`No ${name} is pending.`);
      return network.pending.splice(index, 1)[0];
    },

    /** Goes back to answering at once, starting with what has waited. */
    resume() {
      network.manual = false;
      for (const send of network.events.splice(0)) send();
      for (const request of network.pending.splice(0)) request.respond();
    },

    link: new ApolloLink(
      ({ query, variables, operationName: name }) =>
        new Observable((observer) => {
          const { operation, selectionSet } = definitionOf(query);
          if (operation === "subscription") {
            const listener = (field, row) => {
              if (field !== selectionSet.selections[0].name.value) return;
              const result = server.execute(query, variables, { [field]: row });
              if (network.manual) network.events.push(() => observer.next(result));
              else queueMicrotask(() => observer.next(result));
            };
            server.listeners.add(listener);
            return () => server.listeners.delete(listener);
          }

          network[operation === "query" ? "queries" : "mutations"].push(name);
          const request = {
            name,
            operation,
            variables,
            observer,
            result: undefined,
            /** Runs it on the server, without answering yet. */
            run() {
              request.result ??= server.execute(query, variables);
              return request;
            },
            respond(result = request.run().result) {
              observer.next(result);
              observer.complete();
            },
            fail: () => observer.error(new Error("The network is down.")),
          };
          if (network.manual) network.pending.push(request);
          else queueMicrotask(() => (network.offline ? request.fail() : request.respond()));
        }),
    ),
  };
  return network;
}
