// Plays one app on a hostile server, with or without the link, and records what its user would see.
import { ApolloLink, gql, Observable } from "@apollo/client/core";
import { vi } from "vitest";
import { createApp } from "../support/app";
import { moduleOf } from "../support/blog";
import { createServer, namesOf, sdlOf } from "./hostileServer";

/** The row that has a page of its own. It is never deleted. */
const OPENED = "9";

const pagesOf = (n) => ({
  Feed: `query Feed($from: ID) { ${n.feed}(from: $from) { ${n.items} { id ${n.label} ${n.flag} ${n.author} { id ${n.fans} } } ${n.mark} } }`,
  Mine: `query Mine { ${n.mine} { id ${n.label} ${n.author} { id } } }`,
  MineInFull: `query MineInFull { ${n.mine} { id ${n.flag} ${n.children} { id } } }`,
  Header: `query Header { ${n.viewer} { id ${n.fans} } ${n.summary} { ${n.size} ${n.motto} } }`,
  Member: `query Member { ${n.motto} }`,
  Detail: `query Detail { ${n.lookup}(id: ${OPENED}) { id ${n.label} ${n.children} { id ${n.label} } ${n.look} { ${n.size} } } }`,
});

/** Only the query called Member is sent with a member's header, and the last link answers by that header. */
function linksTo(server, sent) {
  const signIn = new ApolloLink((operation, forward) => {
    if (operation.operationName === "Member") operation.setContext({ headers: { member: "yes" } });
    return forward(operation);
  });
  const answer = new ApolloLink(
    (operation) =>
      new Observable((observer) => {
        sent.push(operation.operationName);
        server.isMember = !!operation.getContext().headers?.member;
        const result = server.execute(operation.query, operation.variables);
        setTimeout(() => (observer.next(result), observer.complete()), 5);
      }),
  );
  return signIn.concat(answer);
}

async function wait(ms) {
  for (let passed = 0, step = 1; passed < ms; passed += step, step = Math.min(step + 2, 300)) {
    await new Promise(setImmediate);
    if (vi.getTimerCount() || passed < 3) vi.advanceTimersByTime(step);
    else return vi.advanceTimersByTime(ms - passed);
  }
}

/** Needs fake timers. Gives a snapshot for each step. */
export async function playHostileApp(drawn, link) {
  const n = namesOf(drawn.names);
  const server = createServer(n, drawn);
  const pages = Object.fromEntries(
    Object.entries(pagesOf(n)).map(([name, text]) => [name, gql(text)]),
  );
  const fragment = gql(
    `fragment Thread${drawn.names} on ${n.Row} { id ${n.children} { id ${n.label} } }`,
  );
  const merge = (old, page) => ({
    ...page,
    [n.items]: [...(old?.[n.items] ?? []), ...page[n.items]],
  });
  const rule = { of: n.Row, row: "TOP", filter: () => true, revalidate: true };
  const sent = [];
  const app = createApp(
    {
      schema: await moduleOf(sdlOf(n, drawn.isAuthorRequired)),
      mergeRefetches: drawn.mergeRefetches,
      lists: drawn.hasRule ? { [`Query.${n.mine}`]: rule } : {},
    },
    {
      server,
      terminating: linksTo(server, sent),
      typePolicies: {
        Query: { fields: { [n.feed]: { keyArgs: false, merge }, [n.mine]: { merge: false } } },
      },
      detached: true,
      attach: link === "with",
      ...(link === "without" && {
        link: new ApolloLink((operation, forward) => forward(operation)),
      }),
    },
  );
  const screens = new Map();
  const anyRow = (which, rows = server.rows()) => rows[which % rows.length].id;
  const send = (text) => app.mutate(gql(`mutation { ${text} }`));

  function openThread() {
    const screen = { results: [] };
    const show = ({ data, complete }) =>
      screen.results.push({ data: (screen.data = complete ? data : undefined) });
    const subscription = app.client
      .watchFragment({ fragment, from: `${n.Row}:${OPENED}` })
      .subscribe(show);
    return Object.assign(screen, { stop: () => subscription.unsubscribe() });
  }

  const actions = {
    visit(which) {
      const name = [...Object.keys(pages), "Thread"][which % 7];
      screens.get(name)?.stop();
      if (screens.delete(name)) return;
      screens.set(
        name,
        name === "Thread"
          ? openThread()
          : app.observe(pages[name], {}, { notifyOnNetworkStatusChange: true }),
      );
    },
    more() {
      const { data, observable } = screens.get("Feed") ?? {};
      const from = data?.[n.feed][n.mark];
      return from && observable.fetchMore({ variables: { from } });
    },
    create: () => send(`${n.create} { id }`),
    edit: (which) => send(`${n.edit}(id: ${anyRow(which)}) { id ${n.label} }`),
    remove: (which) =>
      send(
        `${n.remove}(id: ${anyRow(
          which,
          server.rows().filter(({ id }) => id !== OPENED),
        )})`,
      ),
    toggle: (which) => send(`${n.toggle}(id: ${anyRow(which)}) { ${n.flag} }`),
    follow: (which) => send(`${n.follow}(id: ${anyRow(which)})`),
    swap: () => send(`${n.swap} { id }`),
    attach: (which) => send(`${n.attach}(id: ${which % 2 ? OPENED : anyRow(which)}) { id }`),
  };

  /** What the screen shows, and what the server would give for it. A feed is the start of the server's list. */
  function compare(name, data) {
    server.isMember = name === "Member";
    if (name === "Thread")
      return [data?.[n.children], app.answer(pages.Detail)[n.lookup][n.children]];
    if (name !== "Feed") return [data, app.answer(pages[name])];
    const shown = data?.[n.feed][n.items];
    const served = [];
    for (
      let page = app.answer(pages.Feed)[n.feed];
      page[n.mark];
      page = app.answer(pages.Feed, { from: page[n.mark] })[n.feed]
    )
      served.push(...page[n.items]);
    return [shown, served.slice(0, Math.max(1, shown?.length ?? 0))];
  }

  function look([name, { data, results }]) {
    const wasBlank = !data || results.splice(0).some((result) => !result.data);
    const [shown, served] = compare(name, data);
    return [name, { wasBlank, shown, served }];
  }

  const snapshots = [];
  try {
    // The fragment's row is loaded first, as by a route's loader.
    void app.client.query({ query: pages.Detail });
    await wait(50);
    drawn.shown.forEach((isShown, index) => isShown && actions.visit(index));
    await wait(50);
    [...screens].forEach(look);
    for (const [kind, which] of drawn.steps) {
      let failure;
      void (async () => actions[kind](which))().catch((error) => (failure = error));
      await wait(4000);
      const requests = sent.length;
      await wait(6000);
      snapshots.push({
        kind,
        failure,
        isQuiet: sent.length === requests,
        screens: new Map([...screens].map(look)),
        errors: app.errors.splice(0),
      });
    }
  } finally {
    app.stop();
  }
  return snapshots;
}
