import { ApolloLink } from "@apollo/client/core";
import { expect, test } from "vitest";
import { Observable } from "zen-observable-ts";
import { createApp, ids } from "../../support/app";
import { BOARD, CREATE, DECLARED, draft } from "../../support/todos";

test("the link works between links written with zen-observable-ts", async () => {
  const mapping = () =>
    new ApolloLink((operation, forward) =>
      forward(operation).map((result) => structuredClone(result)),
    );
  const flattening = () =>
    new ApolloLink((operation, forward) =>
      Observable.of(operation).flatMap(forward).filter(Boolean),
    );
  const app = createApp(DECLARED, {
    before: [mapping(), flattening()],
    after: [flattening(), mapping()],
  });
  await app.load(BOARD, { done: false });
  const frames = app.record(BOARD, { done: false }, (data) => ids(data.todos));
  await app.mutate(CREATE, {}, undefined, { optimisticResponse: { createTodo: draft() } });
  expect(frames).toEqual(["1 3 5", "temp 1 3 5", "101 1 3 5"]);
  app.expectFresh();
});
