// Turns the objects and bare ids that a directive means into rows.
import { toStored } from "../apollo/normalise.js";
import { identify } from "../apollo/policies.js";
import { entitiesIn, entityIn } from "../apollo/stores.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import { rowKeyOf, type Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { memo } from "../model/tables.js";
import { isObject, pick, refOf, type Fields } from "../model/values.js";
import { identityOf } from "./ids.js";
import type { Received } from "./received.js";

export interface Rows {
  rows: Row[];
  /** Entities that `mutationResult` gives and the result does not, by cache id. */
  given: Map<string, Fields>;
}

function toRow(node: Fields, fields: Fields, ID: string): Row {
  const key = rowKeyOf(node, ID);
  if (!key) throw new CacheUpdateError("NO_IDENTITY", ID);
  const id = `${(fields[ID] ?? key) as string}`;
  return { id, key, type: fields.__typename as string, node, fields };
}

/** The type of a bare id: the one that it is cached as, or else the only one declared. */
function typeOfId(id: unknown, { ID, queriesToUpdate, evict }: Step, received: Received): unknown {
  const { cache, store, lists } = received;
  const hasId = (entity?: Fields): boolean => `${entity?.[ID] as string}` === `${id as string}`;
  const possible =
    queriesToUpdate || (evict && !lists.length)
      ? entitiesIn(store).map(([, entity]) => hasId(entity) && entity?.__typename)
      : lists.map(({ of }) => of);
  const types = [...new Set(possible)].filter(Boolean);
  const isCached = (__typename: unknown): unknown =>
    entityIn(store, identify(cache, { __typename, [ID]: id }) ?? "");
  const cached = types.length > 1 ? types.filter(isCached) : types;
  return cached.length === 1 ? cached[0] : undefined;
}

/** A named REMOVE needs no type, since it looks for the id in each list. */
function typeOf(object: Fields, step: Step, received: Received): unknown {
  const stated = object.__typename ?? step.typename;
  if (stated) return stated;
  if (object[step.ID] == null) throw new CacheUpdateError("NO_IDENTITY", step.ID);
  if (step.queriesToUpdate && step.type === "REMOVE") return undefined;
  const type = typeOfId(object[step.ID], step, received);
  if (!type) throw new CacheUpdateError("NO_IDENTITY", "__typename");
  return type;
}

/** A row that the user built: an object, a reference or a bare id. */
function builtRow(value: unknown, step: Step, received: Received, given: Rows["given"]): Row {
  const { cache, store, normalised, storage } = received;
  const { ID } = step;
  const object = isObject(value) ? (entityIn(store, refOf(value) ?? "") ?? value) : { [ID]: value };
  const __typename = typeOf(object, step, received);
  if (!__typename) return { id: `${object[ID] as string}`, fields: object };

  const isBareId =
    object[ID] != null && Object.keys(object).every((key) => key === ID || key === "__typename");
  const typed =
    isBareId && (step.type === "REMOVE" || step.type === "MOVE" || step.list || !isObject(value))
      ? identityOf(__typename as string, object[ID], ID, received)
      : { ...object, __typename };
  if (!typed) throw new CacheUpdateError("NO_IDENTITY", `${ID} like those of the cached rows`);
  // An argument may spell a cached row's id as a number, which must not replace the text.
  const isNews = (id: string): boolean =>
    step.type !== "REMOVE" && !(isBareId && entityIn(store, id));
  const node = toStored(
    cache,
    typed,
    (each) => normalised.nodes.get(each),
    (id, fields) => isNews(id) && given.set(id, fields),
  ) as Fields;
  const id = refOf(node) ?? "";
  const returned = storage === "stored" ? normalised.entities.get(id) : undefined;
  return toRow(node, { ...(given.get(id) ?? typed), ...returned }, ID);
}

/** The fields that the result selects, with the store's values, since it may parse scalars. */
function returnedFields(node: Fields, { normalised, store, storage, hasErrors }: Received): Fields {
  const id = refOf(node) ?? "";
  const selected = normalised.entities.get(id) ?? node;
  const stored = storage === "stored" ? entityIn(store, id) : undefined;
  const fields = stored ? pick(stored, (key) => key in selected) : selected;
  return hasErrors ? pick(fields, (key) => fields[key] !== null) : fields;
}

/** One row for each entity among `values`, with the fields and edges that the result holds for it. */
export function toRows(values: unknown[], step: Step, received: Received): Rows {
  const { nodes, edges } = received.normalised;
  const given: Rows["given"] = new Map();
  const rows = new Map<unknown, Row>();
  for (const value of values) {
    const node = nodes.get(value);
    const row = node
      ? toRow(node, returnedFields(node, received), step.ID)
      : builtRow(value, step, received, given);
    memo(rows, row.key ?? row.id, () => row);
  }
  for (const edge of edges) {
    const row = rows.get(rowKeyOf(edge.node, step.ID));
    if (row) (row.edges ??= []).push(edge);
  }
  return { rows: [...rows.values()], given };
}
