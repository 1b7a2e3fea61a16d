// What the type tests and the examples in the docs take for granted.
type Todo = { __typename: "Todo"; id: string; title: string; done: boolean };
type Operation<Data> = import("@apollo/client/core").TypedDocumentNode<Data, { id?: string }>;

declare const client: InstanceType<typeof import("@apollo/client/core").ApolloClient>;
declare const httpLink: import("@apollo/client/core").ApolloLink;
declare const id: string;
declare const TODOS: Operation<{ todos: Todo[] }>;
declare const TODO_COUNT: Operation<{ todoCount: number }>;
declare const CREATE_TODO: Operation<{ createTodo: Todo }>;
declare const COMPLETE_TODO: Operation<{ updateTodo: Todo }>;
declare const DELETE_TODO: Operation<{ deleteTodo: boolean }>;
