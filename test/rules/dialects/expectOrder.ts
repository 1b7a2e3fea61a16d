import { gql } from "@apollo/client/core";
import { expect } from "vitest";
import { createScriptedApp } from "../../support/app";

const FIELDS = "id title note done rank userId user { id team }";
const LIST = gql`query ($orderBy: JSON, $order_by: JSON) { todos(orderBy: $orderBy, order_by: $order_by) { ${FIELDS} } }`;
const CREATE = gql`mutation { create { ${FIELDS} } }`;

/** Adds the rows one by one to an empty list, which must end up in the server's order without a doubt. */
export async function expectOrder(dialect, variables, rows, expectedIds) {
  const app = createScriptedApp({ lists: { "Query.todos": { of: "Todo", ...dialect } } });
  app.write(LIST, variables, { todos: [] });
  for (const row of rows) await app.run(CREATE, { create: row }, "ADD");
  expect(app.read(LIST, variables)?.todos.map(({ id }) => id)).toEqual(expectedIds);
}
