// Adds a row to a list, with the modules that the caller imported, and prints the stored list.
module.exports = async (
  { ApolloClient, ApolloLink, gql, InMemoryCache, Observable },
  { CacheUpdateLink },
  { prisma },
  core,
) => {
  const todo = (id) => ({ __typename: "Todo", id });
  const server = new ApolloLink(
    () =>
      new Observable((observer) => {
        observer.next({ data: { createTodo: todo(2) } });
        observer.complete();
      }),
  );
  async function rowsAfter(link, cacheUpdate) {
    const client = new ApolloClient({
      cache: new InMemoryCache(),
      link: ApolloLink.from([link, server]),
    });
    client.writeQuery({ query: gql`{ todos { id } }`, data: { todos: [todo(1), todo(3)] } });
    await client.mutate({
      mutation: gql`mutation { createTodo { id } }`,
      context: { cacheUpdate },
    });
    return client.extract().ROOT_QUERY.todos.map((row) => row.__ref);
  }
  const link = new CacheUpdateLink({ lists: { "Query.todos": { of: "Todo", ...prisma() } } });
  const rows = await rowsAfter(link, "ADD");
  const rowsByCore = await rowsAfter(new core.CacheUpdateLink(), { queriesToUpdate: ["todos"] });
  console.log(JSON.stringify({ rows, rowsByCore, oneApolloLink: link instanceof ApolloLink }));
};
