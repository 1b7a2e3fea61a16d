/* global test, expect */
const { CacheUpdateLink } = require("apollo-link-cache-updater");
const { addTodo } = require("./src/addTodo.js");

test("a create is listed", async () => {
  expect(require("./src/cacheLink.js").default).toBeInstanceOf(CacheUpdateLink);
  expect(await addTodo()).toBe("Old,New");
});

test("the core resolves, and is a link", () => {
  const core = require("apollo-link-cache-updater/core");
  expect(new core.CacheUpdateLink()).toBeInstanceOf(require("@apollo/client").ApolloLink);
});
