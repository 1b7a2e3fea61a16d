// The cached fields of a row that an operation names, and does not bring.
import { fieldNameOf } from "../../apollo/keys.js";
import { entityIn } from "../../apollo/stores.js";
import type { Received } from "../../directive/received.js";
import { isPlain, refOf, ROOT, type Fields } from "../../model/values.js";
import type { KnownField, ValueField } from "../../model/variant.js";
import { KEYS } from "../../rules/conventions.js";
import type { Cached } from "../../sync/extension.js";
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

/** A result that has some of the row's columns is taken to have those that changed, unless the arguments set others. */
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
  const isColumn = (key: string): boolean =>
    !!table.typeOf(type, fieldNameOf(key)) && key !== table.keyFieldOf(type) && !KEYS.includes(key);
  const isExact = table.facts.isFamily && impact.knowledge === "rows";
  const mayBeAny = !isExact && !Object.keys(returned).some(isColumn);
  return Object.keys(row)
    .filter((key) => isColumn(key) && !(key in returned))
    .map(fieldNameOf)
    .filter((name) => !graph.listAt(type, name) && (mayBeAny || setsAny(impact, name)));
}

export function findRowFields(
  impact: MutationImpact,
  doubted: Iterable<string>,
  graph: TypeGraph,
  received: Received,
): KnownField[] {
  const edited = impact.rows.flatMap(({ verb, key }) => (verb !== "ADD" && key) || []);
  const returned = [...received.normalised.entities].flatMap(([id, { __typename }]) =>
    impact.knowledge === "inferred" && impact.changed.has(__typename as string) ? id : [],
  );
  const ids = [...edited, ...returned, ...impact.mentioned].filter(
    (id) => !impact.gone.includes(id),
  );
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

/** Whether an object without an id, at any depth of a value, refers to a row that passes `test`. */
function refersInline(value: unknown, test: (id: string) => boolean, depth = 0): boolean {
  if (Array.isArray(value)) return value.some((item) => refersInline(item, test, depth));
  if (!isPlain(value)) return false;
  const id = refOf(value);
  return id
    ? depth > 0 && test(id)
    : Object.values(value).some((inner) => refersInline(inner, test, depth + 1));
}

/** The fields of rows that are no list, and that refer to a deleted row from inside an embedded object. */
export function findHoldersOf(
  gone: string[],
  graph: TypeGraph,
  { idsWhere, resolve }: Cached,
): KnownField[] {
  const keysOf = (row: Fields, test: (id: string) => boolean): string[] =>
    Object.keys(row).filter(
      (key) =>
        !graph.listAt(row.__typename as string, fieldNameOf(key)) && refersInline(row[key], test),
    );
  const holders = gone.length
    ? [
        ...idsWhere(
          "(inline references)",
          (row, id) => !id.startsWith("ROOT_") && keysOf(row, () => true).length > 0,
        ),
      ]
    : [];
  return holders
    .filter((id) => !gone.includes(id))
    .flatMap((id) => {
      const row = resolve({ __ref: id }) ?? {};
      return keysOf(row, (other) => gone.includes(other)).map((key) => ({
        kind: "value" as const,
        ...fieldOf(id, row.__typename as string, fieldNameOf(key)),
      }));
    });
}
