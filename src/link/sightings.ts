// A key that leaves arguments out says too little. What the link saw fetch the variant fills it in.
import { remember } from "../limits.js";
import { variablesOf, type Write, type Writes } from "../store/apollo.js";
import { valueAt, type Draft } from "../store/draft.js";
import { argumentsOf, visitFields } from "../store/results.js";
import { outlineOf, reaches, type Selection } from "../store/selections.js";
import { readList } from "../store/shape.js";
import { nameOf } from "../store/variants.js";
import type { Fields } from "../values.js";
import type { Settings } from "./options.js";
import { memoryOf, type Session } from "./session.js";

/** Notes the arguments behind each key that leaves some out. A refetch of something else spares growing lists. */
export function noteSightings(
  session: Session,
  settings: Settings,
  write: Write,
  writes: Writes,
  draft: Draft,
  spare?: boolean,
): void {
  const { cache } = session;
  const { policies } = cache;
  const memory = memoryOf(session);
  const connected = ({ node }: Selection): unknown =>
    node.directives?.some(({ name }) => name.value === "connection");
  const wanted = (selection: Selection): unknown =>
    selection.node.arguments?.length &&
    (connected(selection) ||
      policies.hasKeyArgs(policies.rootTypenamesById.ROOT_QUERY, selection.name) ||
      settings.lists.some(
        ({ path, type }) =>
          path[path.length - 1] === selection.name &&
          (path[1] ?? policies.hasKeyArgs(type, selection.name)),
      ));
  if (!outlineOf(write.query).children.some((root) => reaches(root, wanted))) return;

  visitFields(cache, write, write.result!, wanted, (id, path, type, selection, value) => {
    if (!connected(selection) && !policies.hasKeyArgs(type, selection.name)) return;
    const name = nameOf({ id, path });
    const earlier = memory.sightings.get(name);
    const before = valueAt(draft.resolve, writes.get(id)?.prior, path);
    if (spare && earlier?.joined && before && !memory.stale.has(name))
      return draft.set(id, path, before);

    const shape = settings.lists.find((aim) => aim.path[aim.path.length - 1] === selection.name)
      ?.rule!.shape;
    const lengthOf = (list: unknown): number =>
      readList(list, draft.resolve, shape)?.rows?.length ?? 0;
    const returned = lengthOf(value);
    const joined = lengthOf(valueAt(draft.resolve, draft.entity(id), path)) > returned;
    const last = JSON.parse(
      JSON.stringify(argumentsOf(selection, variablesOf(cache, write))),
    ) as Fields;
    remember(memory.sightings, name, {
      first: joined ? earlier?.first : last,
      last,
      returned,
      joined,
    });
  });
}
