// The operations of each app here, and a server in the link chain.
import { ApolloLink, gql, Observable } from "@apollo/client";

export const TODOS = gql`query Todos { todos { id title } }`;
export const CREATE = gql`mutation Create { createTodo(title: "New") { id title } }`;

const todo = (id, title) => ({ __typename: "Todo", id, title });

/** Its list never has the new row, so only a patch can show that. */
export const server = new ApolloLink(
  ({ operationName }) =>
    new Observable((observer) => {
      const data =
        operationName === "Todos"
          ? { todos: [todo("1", "Old")] }
          : { createTodo: todo("2", "New") };
      setTimeout(() => {
        observer.next({ data });
        observer.complete();
      });
    }),
);
