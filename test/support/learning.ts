// Serves a schema on loopback, learns its rules, and walks an app through changes with them.
import { readFileSync } from "node:fs";
import { json } from "node:stream/consumers";
import { isDeepStrictEqual } from "node:util";
import { gql } from "@apollo/client/core";
import { buildSchema, graphql } from "graphql";
import { runLearn } from "../../src/commands/learn/command";
import { generate, scratch } from "./generate";
import { createHttpApp } from "./httpApp";
import { listen } from "./listen";

export function randomOf(seed) {
  let state = seed * 7919 + 1;
  const next = () => (state = (state * 48271) % 2147483647) / 2147483647;
  for (let round = 0; round < 5; round++) next();
  const int = (below) => Math.floor(next() * below);
  return { int, chance: (share) => next() < share, pick: (items) => items[int(items.length)] };
}

/** `intercept` may answer a request itself, and then returns true. */
export async function serveGraphql(sdl, rootValue, intercept = () => false) {
  const schema = buildSchema(sdl);
  const queries = [];
  const served = await listen(async (request, response) => {
    const { query, variables } = await json(request);
    queries.push(query);
    if (intercept(request, response, query)) return;
    response.setHeader("content-type", "application/json");
    response.end(
      JSON.stringify(
        await graphql({ schema, source: query, variableValues: variables, rootValue }),
      ),
    );
  });
  return { ...served, queries };
}

/** Runs `learn` on one file of documents. */
export async function learnFrom(
  url,
  documents,
  { name = "cacheRules.ts", file = scratch(), flags = [] } = {},
) {
  const progress = [];
  const args = [url, "--documents", file("app.graphql", documents), "--out", file(name), ...flags];
  const summary = await runLearn(args, (line) => progress.push(line));
  return {
    summary,
    progress,
    file,
    text: readFileSync(file(name), "utf8"),
    load: async () => (await import(file(name))).default,
  };
}

export async function post(url, query) {
  const headers = { "content-type": "application/json" };
  const { data, errors } = await (
    await fetch(url, { method: "POST", headers, body: JSON.stringify({ query }) })
  ).json();
  if (errors) throw new Error(`${query}: ${errors[0].message}`);
  return data;
}

/**
 * `domain.plain` and `domain.hidden` are the root fields on screen, without and with a condition that no query shows.
 * `domain.nextChange` gives the text of a mutation. With `revalidate: false`, the plain lists' rules are not confirmed.
 */
export async function walkWithRules(url, domain, { steps, revalidate }) {
  const learned = await learnFrom(url, domain.documents);
  const lists = await learned.load();
  for (const [key, rule] of Object.entries(lists))
    if (!revalidate && !domain.hidden.some((text) => text.startsWith(key.split(".")[1])))
      delete rule.revalidate;
  const app = createHttpApp(url, {
    schema: await generate(url),
    lists,
    mergeRefetches: true,
  });
  const [plain, hidden] = [domain.plain, domain.hidden].map((texts) =>
    texts.map((text, index) => gql(`query View${index} { ${text} }`)),
  );
  await app.watchAll([...plain, ...hidden]);
  const answers = () => Promise.all(plain.map(app.answer));
  const figures = { changed: 0, rightAtOnce: 0 };
  const late = {};
  let before = await answers();
  for (let step = 0; step < steps; step++) {
    const change = await domain.nextChange();
    await app.client.mutate({ mutation: gql(`mutation { ${change} }`) });
    const shown = plain.map((query) => app.read(query));
    await app.expectFresh(`After ${change}: `);
    const after = await answers();
    after.forEach((answer, index) => {
      if (isDeepStrictEqual(answer, before[index])) return;
      figures.changed++;
      const label = `${/\w+/.exec(change)[0]} ${domain.plain[index].split(" {")[0]}`;
      if (isDeepStrictEqual(answer, shown[index])) figures.rightAtOnce++;
      else late[label] = (late[label] ?? 0) + 1;
    });
    before = after;
  }
  const [, queries] = /from (\d+) queries/.exec(learned.summary);
  const [, rules, all] = /Learned (\d+) of (\d+)/.exec(learned.summary);
  const plainKeys = domain.lists ?? Object.keys(lists);
  const result = {
    atOnce: figures.rightAtOnce / figures.changed,
    requests: app.sent.length / steps,
    queriesPerList: queries / all,
    rules: `${rules} of ${all}`,
    plainWithRule: plainKeys.filter((key) => lists[key]).length / plainKeys.length,
    longestRule: Math.max(
      ...(learned.text.match(/^ {2}"[^]*?^ {2}\},/gm) ?? []).map((rule) => rule.split("\n").length),
    ),
    fileLines: learned.text.split("\n").length,
  };
  if (process.env.FIGURES)
    console.log(
      domain.name,
      { revalidate, ...result },
      ...(process.env.FIGURES === "all" ? [late, learned.summary, learned.text] : []),
    );
  return result;
}
