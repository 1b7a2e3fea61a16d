// `settled`, `invalidate` and `"never"`.
import { CacheUpdateLink } from "apollo-link-cache-updater";
import { lazyLink } from "apollo-link-cache-updater/lazy";
import { describe, expect, test } from "vitest";
import { ids, settle } from "../../support/app";
import { moduleOf, queryOf } from "../../support/blog";
import { ADD, forumApp, QUESTIONS, SDL } from "../../support/forum";

const lazily = async () => {
  const schema = await moduleOf(SDL);
  return forumApp(
    {},
    { link: lazyLink(async () => ({ default: new CacheUpdateLink({ schema }) })) },
  );
};

describe.for([
  ["the link", forumApp],
  ["lazyLink", lazily],
])("on %s", ([, start]) => {
  test("`settled` waits for the refetch, and resolves when there is none", async () => {
    const app = await start();
    await app.link.settled();
    await app.show(QUESTIONS);
    for (let count = 3; count < 15; count++) {
      await app.send(ADD);
      await app.link.settled();
      expect(app.read(queryOf(QUESTIONS)).questions).toHaveLength(count);
    }
  });

  test("`invalidate` refetches the lists of some types, or all", async () => {
    const app = await start();
    for (const text of [QUESTIONS, "questionCount", "tags { id }"]) await app.show(text);
    app.server.fields.addQuestion({});
    app.link.invalidate(["Question"]);
    await app.link.settled();
    expect(app.network.queries.splice(0).sort()).toEqual(["questionCount", "questions"]);
    app.server.data.tags.push({ id: "t2" });
    app.link.invalidate();
    await app.link.settled();
    app.expectFresh();
  });
});

test("`settled` resolves after a failed refetch, and waits for a result that Apollo does not store", async () => {
  const app = await forumApp();
  await app.show(QUESTIONS);
  await app.send(ADD, { fetchPolicy: "no-cache" });
  app.network.offline = true;
  await app.link.settled();
  expect(app.errors.map(({ code }) => code)).toEqual(["REFETCH_FAILED"]);
});

test("`invalidate` reaches a hidden list, and one that is on its way", async () => {
  const app = await forumApp();
  await app.visit("questionCount");
  app.network.manual = true;
  const shown = app.observe(queryOf(QUESTIONS));
  await settle();
  app.network.pending[0].run();
  app.server.fields.addQuestion({});
  app.link.invalidate(["Question"]);
  app.network.resume();
  await settle();
  expect([ids(shown.data.questions), app.readSaved(queryOf("questionCount"))]).toEqual([
    "3 1 2",
    null,
  ]);
});

test("with no module, `invalidate` finds the lists in the cache", async () => {
  const app = await forumApp({ schema: undefined });
  for (const text of [QUESTIONS, "tags { id }"]) await app.show(text);
  app.server.fields.addQuestion({});
  app.link.invalidate(["Question"]);
  await settle();
  expect(app.network.queries).toEqual(["questions"]);
  app.expectFresh();
});

test("`invalidate` refuses a type that the module lacks, and what is no array", async () => {
  const { link } = await forumApp();
  expect(() => link.invalidate(["Questoin"])).toThrow('Did you mean "Question"?');
  expect(() => link.invalidate("Question")).toThrow("Use an array of row type names");
});

describe.for([false, true])('with mergeRefetches %s, a field that is "never"', (mergeRefetches) => {
  const PAGE = "viewQuestion(id: 1) { id answers { id } } questionCount";
  const start = (lists) =>
    forumApp({ mergeRefetches, lists: { "Query.viewQuestion": "never", ...lists } });

  test("is left out of its neighbours' refetch, and its lists are patched by their rules", async () => {
    const app = await start({ "Question.answers": { of: "Answer", row: "BOTTOM" } });
    const shown = await app.show(PAGE);
    await app.cost(ADD);
    await app.cost("addAnswer(questionId: 1) { id }", {
      context: { cacheUpdate: { list: "Question.answers" } },
    });
    app.link.invalidate();
    await settle();
    expect(shown.data).toMatchObject({
      questionCount: 3,
      viewQuestion: { answers: [{ id: "a4" }] },
    });
    expect(app.server.data.questions[1].views).toBe(1);
  });

  test("is not dropped, whether it is shown or not", async () => {
    const app = await start({ "Query.tags": "never" });
    await app.show(PAGE);
    await app.visit("tags { id }");
    app.server.asked.length = 0;
    await app.cost("save");
    expect(app.server.asked).toEqual(["save", "questionCount"]);
    expect(app.read(queryOf(`${PAGE} tags { id }`))).not.toBeNull();
  });
});
