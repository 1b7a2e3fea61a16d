// Bursts, streams, loops and slow networks.

import { describe, expect, test } from "vitest";
import { ids, settle } from "../../support/app";
import { ADD, forumApp, QUESTIONS } from "../../support/forum";
import { pass, slow } from "../../support/small";
import { captureWarnings } from "../../support/table";

describe.for([false, true])("with mergeRefetches %s", (mergeRefetches) => {
  const start = (delayOf = () => 10) => forumApp({ mergeRefetches }, { after: [slow(delayOf)] });
  const rename = (app, index) =>
    void app.send(`updateQuestion(id: 1, title: "${index}") { id title }`);

  test("a create shows after renames beside a count that takes three seconds", async () => {
    const app = await start(({ operationName }) =>
      /Count|Merged/.test(operationName) ? 3000 : 10,
    );
    const shown = await app.show(QUESTIONS);
    await app.show("questionCount");
    for (let index = 0; index < 4; index++) await pass(650, rename(app, index));
    void app.send(ADD);
    await pass(10_000);
    expect(ids(shown.data.questions)).toBe("3 1 2");
    app.expectFresh();
  });

  test("a create shows after edits whose refetches failed", async () => {
    const app = await start();
    const shown = await app.show(QUESTIONS);
    const { questions } = app.server.fields;
    app.server.fields.questions = () => new Error("Down");
    for (let index = 0; index < 4; index++) await pass(300, rename(app, index));
    app.server.fields.questions = questions;
    await pass(800);
    void app.send(ADD);
    await pass(100);
    expect(ids(shown.data.questions)).toBe("3 1 2");
  });

  test.for([0, 300])(
    "an effect that saves %i ms after each change of its data stops",
    async (debounce) => {
      const warnings = captureWarnings();
      const app = await start();
      const shown = await app.show("saves");
      const watcher = shown.observable.subscribe(() =>
        setTimeout(() => void app.send("save"), debounce),
      );
      await pass(6000);
      expect(app.network.mutations.splice(0).length).toBeLessThan(12);
      await pass(30_000);
      expect(app.network.mutations).toEqual([]);
      expect(warnings).toEqual([expect.stringContaining("the app sends save each time")]);
      await app.link.settled();

      watcher.unsubscribe();
      await pass(60_000);
      app.expectFresh();
    },
  );

  test("a user who repeats one action at a steady pace is no loop", async () => {
    const app = await start();
    const shown = await app.show("questionCount");
    for (let count = 3; count < 30; count++) {
      void app.send(ADD);
      await pass(700);
      expect(shown.data.questionCount).toBe(count);
    }
  });

  test.for([
    ["events", (app) => app.emit()],
    ["mutations", (app) => void app.send(ADD)],
  ])(
    "a stream of %s costs a few requests a second, and its last change shows",
    async ([, change]) => {
      const app = await start();
      for (const text of ["questions(limit: 3) { id }", "questionCount"]) await app.show(text);
      app.listen();
      const began = Date.now();
      for (let index = 0; index < 600; index++) await pass(5, change(app));
      const seconds = (Date.now() - began) / 1000;
      await settle();
      expect(app.network.queries.length / (mergeRefetches ? 1 : 2) / seconds).toBeLessThan(5);
      app.expectFresh();
    },
  );
});
