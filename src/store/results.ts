import { valueFromASTUntyped } from "graphql";
import type { ResultEdge } from "../engine/verdict.js";
import { isObject, isPlain, mapValues, refOf, type Fields } from "../values.js";
import { identify, ROOT, variablesOf, type Cache, type Request } from "./apollo.js";
import { outlineOf, reaches, type Selection } from "./selections.js";

/** A result as the store would hold it: no aliases, and references in place of entities. */
export interface Normalised {
  /** The fields that the result selects, by cache id. */
  entities: Map<string, Fields>;
  /** The stored form of each of the result's objects. */
  nodes: Map<unknown, Fields>;
  edges: ResultEdge[];
}

export const argumentsOf = ({ node }: Selection, variables?: Fields): Fields =>
  Object.fromEntries(
    (node.arguments ?? []).map(({ name, value }) => [
      name.value,
      valueFromASTUntyped(value, variables),
    ]),
  );

const keyOf = (
  cache: Cache,
  typename: unknown,
  { name, node }: Selection,
  variables: Fields,
): string =>
  cache.policies.getStoreFieldName({ typename, fieldName: name, field: node, variables });

/** Normalises the result of a mutation or subscription, without writing it. */
export function normalise(cache: Cache, request: Request, data: Fields): Normalised {
  const variables = variablesOf(cache, request);
  const result: Normalised = { entities: new Map(), nodes: new Map(), edges: [] };

  function visit(value: unknown, selection: Selection, inArray?: boolean): unknown {
    if (Array.isArray(value)) return value.map((item) => visit(item, selection, true));
    if (!isObject(value) || !selection.children.length) return value;
    const fields: Fields = {};
    for (const child of selection.children) {
      if (value[child.key] !== undefined) {
        fields[keyOf(cache, value.__typename, child, variables)] = visit(value[child.key], child);
      }
    }
    const id = identify(cache, fields) ?? identify(cache, value);
    if (id) result.entities.set(id, { ...result.entities.get(id), ...fields });
    const node = id ? { __ref: id } : fields;
    result.nodes.set(value, node);
    if (fields.node) {
      const args = inArray ? undefined : argumentsOf(selection, variables);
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

/**
 * Finds where in the store a query's result keeps the fields that pass `wanted`.
 * It visits only the branches that lead to one.
 */
export function visitFields(
  cache: Cache,
  request: Request,
  data: Fields,
  wanted: (selection: Selection) => unknown,
  found: (id: string, path: string[], type: string, selection: Selection, value: unknown) => void,
): void {
  function visit(value: unknown, children: Selection[], id?: string, path: string[] = []): void {
    if (Array.isArray(value)) for (const item of value) visit(item, children);
    const branches = isObject(value) ? children.filter((child) => reaches(child, wanted)) : [];
    if (!branches.length) return;

    const object = value as Fields;
    const fields = { ...object };
    for (const child of children) fields[child.name] ??= object[child.key];
    const entity = value === data ? ROOT : identify(cache, fields);
    if (entity) [id, path] = [entity, []];
    const type = (
      id === ROOT && !path.length ? cache.policies.rootTypenamesById[ROOT] : object.__typename
    ) as string;
    for (const child of branches) {
      if (object[child.key] === undefined) continue;
      const trail = [...path, keyOf(cache, type, child, variablesOf(cache, request))];
      if (id && wanted(child)) found(id, trail, type, child, object[child.key]);
      visit(object[child.key], child.children, id, trail);
    }
  }
  visit(data, outlineOf(request.query).children);
}
