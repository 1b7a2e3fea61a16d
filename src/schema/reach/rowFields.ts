// The cached fields of a row that an operation names, and does not bring.
import { fieldNameOf } from "../../core/apollo/keys.js";
import { entityIn } from "../../core/apollo/stores.js";
import type { Received } from "../../core/directive/received.js";
import { isInline, isPlain, refOf, ROOT, type Fields } from "../../core/model/values.js";
import type { KnownField, ValueField } from "../../core/model/variant.js";
import { KEYS } from "../../core/conventions/conventions.js";
import type { Cached } from "../../core/sync/extension.js";
import type { TypeGraph } from "../TypeGraph.js";
import { setsAny, type MutationImpact } from "./impact.js";

const fieldOf = (
  owner: string,
  type: string,
  name: string,
  of = type,
): Omit<ValueField, "kind"> => ({
  type,
  path: [name],
  name,
  owner,
  of,
});

/** The cached columns of a row that the arguments set, and that the result does not bring. */
function unreturnedOf(
  id: string,
  impact: MutationImpact,
  graph: TypeGraph,
  { store, normalised }: Received,
): string[] {
  const { table } = graph;
  const row = entityIn(store, id) ?? {};
  const type = row.__typename as string;
  const returned = normalised.entities.get(id) ?? {};
  const isColumn = (name: string): boolean =>
    !!table.typeOf(type, name) &&
    name !== table.keyFieldOf(type) &&
    !KEYS.includes(name) &&
    !graph.listAt(type, name);
  return Object.keys(row)
    .filter((key) => !(key in returned))
    .map(fieldNameOf)
    .filter((name) => isColumn(name) && setsAny(impact, name));
}

export function findRowFields(
  impact: MutationImpact,
  doubted: Iterable<string>,
  graph: TypeGraph,
  received: Received,
): KnownField[] {
  const edited = impact.rows.flatMap(({ verb, key }) => (verb !== "ADD" && key) || []);
  const ids = edited.filter((id) => !impact.gone.includes(id));
  const places = new Set([
    ...ids.flatMap((id) =>
      unreturnedOf(id, impact, graph, received).map((name) => `${id} ${name}`),
    ),
    ...doubted,
  ]);
  return [...places].map((place) => {
    const id = place.slice(0, place.lastIndexOf(" "));
    const type = entityIn(received.store, id)?.__typename as string;
    return { kind: "value", ...fieldOf(id, type, place.slice(id.length + 1)) };
  });
}

/** No rule reaches the lists of a row that is stored without its id, so the field that holds it stands for them. */
export function findInlineOwners(graph: TypeGraph, { idsWhere, resolve }: Cached): KnownField[] {
  const { table } = graph;
  const ownsList = (value: unknown): boolean => {
    const type = isPlain(value) && (value.__typename as string | undefined);
    if (!type) return false;
    return Object.entries(value).some(([key, inner]) =>
      graph.listAt(type, fieldNameOf(key)) ? table.keyFieldOf(type) : ownsList(inner),
    );
  };
  return [...idsWhere("(inline owners)", (fields) => Object.values(fields).some(ownsList))].flatMap(
    (id) => {
      const holder = resolve({ __ref: id }) ?? {};
      const type = id === ROOT ? "Query" : (holder.__typename as string);
      const keys =
        id === ROOT || !id.startsWith("ROOT_")
          ? Object.keys(holder).filter((key) => ownsList(holder[key]))
          : [];
      const names = new Map(
        keys.map((key) => [fieldNameOf(key), (holder[key] as Fields).__typename as string]),
      );
      return [...names]
        .filter(([name]) => !graph.listAt(id === ROOT ? table.definition.roots.query : type, name))
        .map(([name, of]) => ({ kind: "no-rule" as const, ...fieldOf(id, type, name, of) }));
    },
  );
}

/** Whether a value holds, at any depth and outside other entities, an object without an id that passes `test`. */
function holdsInline(value: unknown, test: (object: Fields) => boolean): boolean {
  if (Array.isArray(value)) return value.some((item) => holdsInline(item, test));
  return (
    isInline(value) &&
    (test(value) || Object.values(value).some((inner) => holdsInline(inner, test)))
  );
}

/**
 * The fields that hold a changed row where no result or rule reaches it: as a copy that is stored without
 * its id, or as a reference to a deleted row from inside an embedded object.
 */
export function findInlineHolders(
  { gone, rows, changed }: MutationImpact,
  graph: TypeGraph,
  { idsWhere, resolve }: Cached,
): KnownField[] {
  if (rows.length && rows.every(({ verb }) => verb === "ADD")) return [];
  const isCopy = ({ __typename }: Fields): boolean =>
    changed.has(__typename as string) && !!graph.table.keyFieldOf(__typename as string);
  const refersToGone = (object: Fields): boolean =>
    Object.values(object)
      .flat()
      .some((value) => gone.includes(refOf(value) ?? ""));
  const holders = idsWhere(
    "(inline objects)",
    (fields, id) =>
      (id === ROOT || !id.startsWith("ROOT_")) && Object.values(fields).flat().some(isInline),
  );
  return [...holders]
    .filter((id) => !gone.includes(id))
    .flatMap((id) => {
      const holder = resolve({ __ref: id }) ?? {};
      const type = holder.__typename as string;
      const isReached = (key: string): boolean =>
        holdsInline(holder[key], isCopy) ||
        (id !== ROOT &&
          !graph.listAt(type, fieldNameOf(key)) &&
          holdsInline(holder[key], refersToGone));
      const names = new Set(Object.keys(holder).filter(isReached).map(fieldNameOf));
      return [...names].map((name) => ({ kind: "value" as const, ...fieldOf(id, type, name) }));
    });
}
