// The to-do servers that belong to no family, as domains for a walk with learned rules.
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { startWebServer } from "../support/chromium";
import { post, randomOf, walkWithRules } from "../support/learning";

const STATUSES = ["OPEN", "DOING", "BLOCKED", "CLOSED"];
export const TODO = "{ id title done rank }";

/** Starts a server and fills it. `mutations` writes its create, update and delete. */
async function startTodos(folder, mutations, rows) {
  const cwd = fileURLToPath(new URL(folder, import.meta.url));
  const server = await startWebServer(process.execPath, ["server.mjs"], { cwd });
  onTestFinished(server.stop);
  const url = `${server.url}graphql`;
  const { int, pick, chance } = randomOf(1);
  const [ids, used] = [[], new Set()];
  const unique = () => {
    const number = int(9000);
    return used.has(number) ? unique() : (used.add(number), number);
  };
  const {
    statusOf = String,
    ownerOf = (id) => `ownerId: ${id}`,
    selection = TODO,
    readIds,
  } = mutations;
  const fields = () =>
    `title: "Task ${unique()}", done: ${chance(0.5)}, rank: ${unique()}, score: ${chance(0.25) ? null : int(10)}, status: ${statusOf(pick(STATUSES))},
     createdAt: "${new Date(Date.UTC(2024, 0, 1) + unique() * 3_600_000).toISOString()}", ${ownerOf(1 + int(2))}`;
  let serial = 0;
  const create = () => (ids.push(++serial), `${mutations.create(fields())} ${selection}`);
  for (let count = 0; count < rows; count++) await post(url, `mutation { ${create()} }`);
  async function nextChange() {
    if (readIds) ids.splice(0, Infinity, ...(await readIds(url)));
    const update = () => `${mutations.update(pick(ids), fields())} ${selection}`;
    const remove = () => mutations.remove(ids.splice(int(ids.length), 1)[0]);
    return (ids.length > 1 ? pick([create, update, remove]) : create)();
  }
  return { url, nextChange };
}

/** Learns the rules of the server in `folder`, changes its rows at random, and returns the walk's figures. */
export async function walkTodos(folder, mutations, domain, revalidate, rows = 30) {
  const { url, nextChange } = await startTodos(folder, mutations, rows);
  const steps = Number(process.env.STEPS ?? 30);
  return walkWithRules(
    url,
    { ...domain, name: `${domain.name}, ${rows} rows`, nextChange },
    { steps, revalidate },
  );
}
