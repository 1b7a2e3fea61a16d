// Adds a row to a list, with the modules that the caller imported, and prints the stored list.
module.exports = async (
  { ApolloClient, ApolloLink, gql, InMemoryCache, Observable },
  { CacheUpdateLink },
  { prisma },
) => {
  const todo = (id) => ({ __typename: "Todo", id });
  const server = new ApolloLink(
    () =>
      new Observable((observer) => {
        observer.next({ data: { createTodo: todo(2) } });
        observer.complete();
      }),
  );
  const link = new CacheUpdateLink({ lists: { "Query.todos": { of: "Todo", ...prisma() } } });
  const client = new ApolloClient({
    cache: new InMemoryCache(),
    link: ApolloLink.from([link, server]),
  });
  client.writeQuery({ query: gql`{ todos { id } }`, data: { todos: [todo(1), todo(3)] } });
  await client.mutate({
    mutation: gql`mutation { createTodo { id } }`,
    context: { cacheUpdate: "ADD" },
  });
  const rows = client.extract().ROOT_QUERY.todos.map((row) => row.__ref);
  console.log(JSON.stringify({ rows, oneApolloLink: link instanceof ApolloLink }));
};
