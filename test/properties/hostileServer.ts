// A made-up server with what real ones have. Its names are random, so nothing can be told from them.
import { randomOf } from "../support/learning";
import { serverOf } from "../support/table";

const ROLES =
  "Row Person Child Page Summary Outcome feed items mark mine summary size motto viewer lookup label author fans flag children look " +
  "create edit remove toggle follow swap attach";

/** Half of the name sets have a verb and the row's type in their mutations' names, which the generator believes. */
export function namesOf(seed) {
  const { pick, chance } = randomOf(seed);
  const word = (index) =>
    [0, 1, 2].map(() => pick([..."bdfgklmnprstvz"]) + pick([..."aeiou"])).join("") +
    "xq"[index % 2] +
    index;
  const names = Object.fromEntries(
    ROLES.split(" ").map((role, index) => [
      role,
      /^[A-Z]/.test(role) ? word(index).replace(/./, (first) => first.toUpperCase()) : word(index),
    ]),
  );
  const { Row } = names;
  return chance(0.5)
    ? { ...names, create: `create${Row}`, edit: `update${Row}`, remove: `delete${Row}` }
    : names;
}

export const sdlOf = (n, isAuthorRequired) => `
  type ${n.Person} { id: ID!, ${n.fans}: Int }
  type ${n.Child} { id: ID!, ${n.label}: String }
  type ${n.Row} { id: ID!, ${n.label}: String, ${n.flag}: Boolean, ${n.author}: ${n.Person}${isAuthorRequired ? "!" : ""}, ${n.children}: [${n.Child}!], ${n.look}: ${n.Summary} }
  type ${n.Page} { ${n.items}: [${n.Row}!]!, ${n.mark}: ID }
  type ${n.Summary} { ${n.size}: Int, ${n.motto}: String }
  type ${n.Outcome} { ${n.flag}: Boolean }
  type Query {
    ${n.feed}(from: ID): ${n.Page}!, ${n.mine}: [${n.Row}!]!, ${n.summary}: ${n.Summary}!, ${n.motto}: String
    ${n.viewer}: ${n.Person}, ${n.lookup}(id: ID!): ${n.Row}
  }
  type Mutation {
    ${n.create}: ${n.Row}, ${n.edit}(id: ID!): ${n.Row}, ${n.remove}(id: ID!): Boolean, ${n.toggle}(id: ID!): ${n.Outcome}
    ${n.follow}(id: ID!): Boolean, ${n.swap}: ${n.Person}, ${n.attach}(id: ID!): ${n.Child}
  }`;

export const PAGE_SIZE = 2;

/** Under a mutation, its resolvers give placeholders for a row's author, or leave the author out. */
export function createServer(n, { isAuthorRequired, underMutation }) {
  const people = ["a", "b"].map((id) => ({ id, [n.fans]: 10 }));
  let [viewer, serial] = [people[0], 0];
  const muted = new Set();
  const summaryOf = (size) => ({ [n.size]: size, [n.motto]: `${size} in all` });
  function createRow(author) {
    const children = [];
    return {
      id: `${++serial}`,
      [n.label]: "Old",
      [n.flag]: false,
      [n.author]: author,
      [n.children]: children,
      [n.look]: () => summaryOf(children.length),
    };
  }
  let rows = Array.from({ length: 9 }, (_, index) => createRow(people[index % 2])).reverse();
  const find = ({ id }) => rows.find((row) => row.id === id);
  const listed = () => rows.filter((row) => !muted.has(row[n.author].id));
  const returned = (row) =>
    row && {
      ...row,
      [n.author]: underMutation === "omits" ? undefined : { id: row[n.author].id, [n.fans]: 0 },
    };

  const root = {
    [n.feed]({ from }) {
      const items = listed()
        .filter(({ id }) => !from || Number(id) < Number(from))
        .slice(0, PAGE_SIZE);
      return { [n.items]: items, [n.mark]: items.at(-1)?.id };
    },
    [n.mine]: () => rows.filter((row) => row[n.author] === viewer),
    [n.summary]: () => summaryOf(rows.length),
    [n.motto]: () => `${server.isMember ? "Member" : "Guest"} of ${rows.length}`,
    [n.viewer]: () => viewer,
    [n.lookup]: find,
    [n.create]: () => (viewer[n.fans]++, returned((rows = [createRow(viewer), ...rows])[0])),
    [n.edit]: (args) => returned(Object.assign(find(args), { [n.label]: `Edit ${++serial}` })),
    [n.remove]: ({ id }) => !!(rows = rows.filter((row) => row.id !== id)),
    [n.toggle]: (args) => ({ [n.flag]: (find(args)[n.flag] = !find(args)[n.flag]) }),
    [n.follow]({ id }) {
      const author = find({ id })[n.author];
      author[n.fans]++;
      // One author always stays in the feed.
      if (author.id === "b" && !muted.delete("b")) muted.add("b");
      return true;
    },
    [n.swap]: () => (viewer = people[1 - people.indexOf(viewer)]),
    [n.attach](args) {
      const children = find(args)[n.children];
      return children[children.push({ id: `c${++serial}`, [n.label]: "New" }) - 1];
    },
  };
  const server = {
    ...serverOf(sdlOf(n, isAuthorRequired), root),
    isMember: false,
    rows: () => rows,
    listed,
  };
  return server;
}
