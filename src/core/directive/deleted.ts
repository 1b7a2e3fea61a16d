// A deleted row leaves the cached lists that no directive names and no rule describes.
import { Draft } from "../apollo/Draft.js";
import { isType } from "../apollo/policies.js";
import { scanLists, type FoundList } from "../apollo/scanLists.js";
import type { Change } from "../model/change.js";
import type { Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { listKeyOf, type ListField, type NamedField } from "../model/variant.js";
import { COUNTER } from "../conventions/conventions.js";
import { phrasesOf, stemOf } from "../conventions/names.js";
import { namedChange } from "./given.js";
import { invalidationOf } from "./invalidated.js";
import type { Received } from "./received.js";

const toFields = (found: FoundList[]): NamedField[] => {
  const distinct = new Map(found.map((each) => [`${each.owner} ${listKeyOf(each)}`, each]));
  return [...distinct.values()].map(({ type, owner, path, name }) => ({
    kind: "named",
    type,
    owner,
    path,
    name,
    scope: "found",
    calls: [undefined],
  }));
};

/** The cached lists that have rows of some types, and the numbers that are named as their counts are. */
function findListsOf(
  types: unknown[],
  { cache, store, lists }: Received,
): Record<"lists" | "counts", NamedField[]> {
  const { resolve } = new Draft(cache, store);
  const declared = lists.map(listKeyOf);
  const all = scanLists(store, resolve).filter((each) => !declared.includes(listKeyOf(each)));
  const isOfType = (node: unknown): boolean =>
    types.some((type) => isType(cache, resolve(node)?.__typename, type as string));
  const found = all.filter(({ list }) => list.rows?.some(isOfType));
  const nouns = new Set([...types.map(String), ...found.map(({ name }) => name)].map(stemOf));
  const mayCount = ({ list, path }: FoundList): boolean =>
    !list.rows &&
    (!!list.paths.count?.length || path.some((name) => COUNTER.test(name))) &&
    path.flatMap(phrasesOf).some((phrase) => nouns.has(phrase));
  return { lists: toFields(found), counts: toFields(all.filter(mayCount)) };
}

/** `result` has the deleted rows. A name is no proof, so a count that stands apart from its list is refetched. */
export function deletionChanges(step: Step, result: unknown, received: Received): Change<Row>[] {
  const change = namedChange(step, [], () => result, received);
  if (change.kind !== "named") return [invalidationOf(step.typenames, "too-many-rows", received)];
  const types = [...new Set(change.rows.map(({ type }) => type))];
  const find = (): ReturnType<typeof findListsOf> => findListsOf(types, received);
  const { lists, counts } = find();
  return [
    { ...change, fields: lists, findFields: () => find().lists },
    { kind: "unsure", reason: "unknown-count", fields: counts },
  ];
}

/** A count that the directive names elsewhere needs no refetch on account of its name. */
export function withoutNamedCounts(changes: Change<Row>[]): Change<Row>[] {
  const isFound = (field: ListField): boolean => field.kind === "named" && field.scope === "found";
  if (!changes.some(({ fields }) => fields[0] && isFound(fields[0]))) return changes;
  const all = changes.flatMap(({ fields }): ListField[] => fields);
  const named = all.filter((field) => !isFound(field)).map(({ name }) => name);
  return changes.map((change) =>
    change.kind === "unsure"
      ? {
          ...change,
          fields: change.fields.filter((field) => !isFound(field) || !named.includes(field.name)),
        }
      : change,
  );
}
