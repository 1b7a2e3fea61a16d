import { ApolloLink, Observable } from "@apollo/client/core";
import { expect, test, vi } from "vitest";
import { ids, settle } from "../../support/app";
import { blogApp, createBlog, generatedApp, SDL } from "../../support/blog";

const POSTS = "posts { id title }";

/** Sends the app's token with each request, as an auth link does. */
const withToken = (session) =>
  new ApolloLink((operation, forward) => {
    session.server.token = session.token;
    return forward(operation);
  });

function refusePrivate(server) {
  server.guard = (name) => {
    if (server.token === null && /^(posts|users)$/.test(name)) throw new Error("unauthenticated");
  };
}

test.for(["refreshToken", "wakeUp"])("a refused renewal called %s does not loop", async (name) => {
  const renewing = new ApolloLink(
    (operation, forward) =>
      new Observable((observer) =>
        forward(operation).subscribe({
          next(result) {
            if (result.errors) void app.send(`${name} { token }`);
            observer.next(result);
          },
          complete: () => observer.complete(),
        }),
      ),
  );
  const app = await blogApp({}, { after: [renewing] });
  const posts = await app.show(POSTS);
  await app.show("users { id }");
  refusePrivate(app.server);
  app.server.token = null;
  await app.send('createPost(title: "New") { id }');
  await vi.advanceTimersByTimeAsync(2000);
  expect(app.network.queries.splice(0).length).toBeLessThanOrEqual(10);
  await vi.advanceTimersByTimeAsync(4000);
  expect(app.network.queries).toEqual([]);
  expect(ids(posts.data.posts)).toBe("1 2 3");

  app.server.token = "token";
  await app.cost('createPost(title: "Later") { id }');
  expect(ids(posts.data.posts)).toBe("1 2 3 11 12");
});

test("the app's refetch after sign-in has the token, and is the only one", async () => {
  const session = { token: null, server: createBlog() };
  const app = await generatedApp(SDL, session.server, {}, { after: [withToken(session)] });
  const screen = await app.show("me { id name } posts { id }");
  session.token = (await app.send('login(name: "Reader") { token }')).data.login.token;
  await app.client.refetchQueries({ include: "active" });
  await settle();
  expect(screen.data.me.name).toBe("Reader");
  expect(app.network.queries).toEqual(["me"]);
});

test("signing out, leaving the page and clearing the store sends nothing", async () => {
  const app = await blogApp();
  const posts = await app.show(POSTS);
  await app.send("logout");
  posts.stop();
  await app.client.clearStore();
  await settle();
  expect([app.network.queries, app.errors]).toEqual([[], []]);
});

test("nothing asks for a row that has just been deleted", async () => {
  const app = await blogApp();
  await app.show('post(id: "2") { id title comments { id } } posts { id }');
  const asked = [];
  app.server.guard = (name) => asked.push(name);
  await app.cost('deletePost(id: "2") { id }');
  expect(asked).toEqual(["deletePost", "posts"]);
  app.expectFresh();
});

test("a failed refetch is tried again when the browser is back online", async () => {
  const events = new EventTarget();
  vi.stubGlobal("addEventListener", events.addEventListener.bind(events));
  const app = await blogApp();
  const posts = await app.show(POSTS);
  await app.send('createPost(title: "New") { id }');
  app.network.offline = true;
  await settle();
  vi.unstubAllGlobals();
  expect(ids(posts.data.posts)).toBe("1 2 3");
  app.network.offline = false;
  events.dispatchEvent(new Event("online"));
  await settle();
  expect(ids(posts.data.posts)).toBe("1 2 3 11");
});
