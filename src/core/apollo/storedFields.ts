// Finds where in the store a query's result keeps its fields.
import { at, isObject, refOf, ROOT, type Fields, type ValuePath } from "../model/values.js";
import type { Place } from "../model/variant.js";
import { variablesOf, type Cache, type Watch } from "./internals.js";
import { identify, queryTypeOf, storeKeyOf } from "./policies.js";
import { outlineOf, selects, type Selection } from "./selections.js";

/** One field of a result, with its place in the store. */
export interface StoredField {
  place: Place;
  /** The type of the object that has the field. */
  type: string;
  selection: Selection;
  value: unknown;
  /** The keys and indexes that lead to the value in the result. */
  resultPath: ValuePath;
}

/** The nearest entity, and the store keys from there. Inline objects in arrays have none. */
type Trail = { id: string; keys: string[] } | undefined;

export function identifyAliased(
  cache: Cache,
  object: Fields,
  children: Selection[],
): string | undefined {
  const fields = { ...object };
  for (const child of children) fields[child.name] ??= object[child.key];
  return identify(cache, fields);
}

/** The fields of a result that pass `wanted`. Only the branches that lead to one are visited. */
export function findStoredFields(
  cache: Cache,
  request: Watch,
  data: Fields,
  wanted: (selection: Selection) => unknown,
  source: "server" | "cache" = "server",
): StoredField[] {
  const variables = variablesOf(cache, request);
  const found: StoredField[] = [];

  function visitObject(
    object: Fields,
    type: string,
    children: Selection[],
    trail: Trail,
    from: ValuePath,
  ): void {
    for (const selection of children) {
      const value = object[selection.key];
      const leadsOn = selects(selection, wanted);
      if (value === undefined || !(leadsOn || wanted(selection))) continue;
      const key = storeKeyOf(cache, type, selection.node, variables);
      const next = trail && { id: trail.id, keys: [...trail.keys, key] };
      const resultPath = [...from, selection.key];
      if (next && wanted(selection)) {
        const place = { id: next.id, path: next.keys as [string] };
        found.push({ place, type, selection, value, resultPath });
      }
      if (leadsOn) visit(value, selection.children, next, resultPath, storedAt(next));
    }
  }

  // The link may have added a row's id to the request, so that only the store knows which row a query shows.
  const storedAt = (trail: Trail): unknown =>
    source === "cache" && trail ? at(cache.data.lookup(trail.id), trail.keys) : undefined;

  function visit(
    value: unknown,
    children: Selection[],
    trail: Trail,
    from: ValuePath,
    stored: unknown,
  ): void {
    if (Array.isArray(value))
      value.forEach((item, index) =>
        visit(item, children, undefined, [...from, index], at(stored, [index])),
      );
    if (!isObject(value)) return;
    const id = identifyAliased(cache, value, children) ?? refOf(stored);
    const type = id === ROOT ? queryTypeOf(cache) : (value.__typename as string);
    visitObject(value, type, children, id ? { id, keys: [] } : trail, from);
  }

  const { id = ROOT } = request;
  const type = id === ROOT ? queryTypeOf(cache) : (cache.data.lookup(id)?.__typename as string);
  visitObject(data, type, outlineOf(request.query).children, { id, keys: [] }, []);
  return found;
}
