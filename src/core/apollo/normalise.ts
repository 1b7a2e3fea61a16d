// Turns results, and values that users build, into what the store would hold.
import type { ResultEdge } from "../model/row.js";
import { isObject, isPlain, mapValues, refOf, type Fields } from "../model/values.js";
import { variablesOf, type Cache, type Request } from "./internals.js";
import { identify, storeKeyOf } from "./policies.js";
import { argumentsOf, outlineOf, type Selection } from "./selections.js";

/** A result as the store would hold it: no aliases, and references in place of entities. */
export interface Normalised {
  /** The fields that the result selects, by cache id. */
  entities: Map<string, Fields>;
  /** The stored form of each of the result's objects. */
  nodes: Map<unknown, Fields>;
  edges: ResultEdge[];
}

/** Normalises the result of a mutation or subscription, without writing it. */
export function normalise(cache: Cache, request: Request, data: Fields): Normalised {
  const variables = variablesOf(cache, request);
  const result: Normalised = { entities: new Map(), nodes: new Map(), edges: [] };

  /** `holder` is the array that the value is in, if any: its field's arguments are not the edge's own. */
  function visit(value: unknown, selection: Selection, holder?: unknown[]): unknown {
    if (Array.isArray(value)) return value.map((item) => visit(item, selection, value));
    if (!isObject(value) || !selection.children.length) return value;
    const fields: Fields = {};
    for (const child of selection.children) {
      if (value[child.key] === undefined) continue;
      const key = storeKeyOf(cache, value.__typename, child.node, variables);
      fields[key] = visit(value[child.key], child);
    }
    const id = identify(cache, { ...value, ...fields });
    if (id) result.entities.set(id, { ...result.entities.get(id), ...fields });
    const node = id ? { __ref: id } : fields;
    result.nodes.set(value, node);
    if (fields.node) {
      const args = holder ? undefined : argumentsOf(selection, variables);
      result.edges.push({ node: fields.node, edge: node, args });
    }
    return node;
  }

  for (const selection of outlineOf(request.query).children) visit(data[selection.key], selection);
  return result;
}

/** The stored form of a value that a user built. `write` receives each entity that it holds. */
export function toStored(
  cache: Cache,
  value: unknown,
  known: (value: unknown) => unknown,
  write: (id: string, fields: Fields) => void,
): unknown {
  if (Array.isArray(value)) return value.map((item) => toStored(cache, item, known, write));
  if (!isPlain(value) || refOf(value)) return value;
  const node = known(value);
  if (node) return node;
  const fields = mapValues(value, (field) => toStored(cache, field, known, write));
  const id = value.__typename ? identify(cache, value) : undefined;
  if (id) write(id, fields);
  return id ? { __ref: id } : fields;
}
