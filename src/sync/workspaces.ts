// What a change may trust of the store, given the results that raced it.
import type { Draft } from "../apollo/Draft.js";
import { isType } from "../apollo/policies.js";
import { refOf, type Fields } from "../model/values.js";
import type { ListField, Variant } from "../model/variant.js";
import { valueAt, type CacheView, type Resolve } from "../model/view.js";
import { viewOf, type Screening, type Workspace } from "../patch/workspace.js";
import { readList } from "../rules/shape.js";
import type { StoreState } from "./TrackedCache.js";

/** The draft's fields, narrowed for each entity by `trust`. */
export const trusting =
  (draft: Draft, trust: (id: string, fields: Fields) => Fields | undefined): Resolve =>
  (value) => {
    const id = refOf(value);
    const fields = draft.resolve(value);
    return id && fields ? trust(id, fields) : fields;
  };

/** Takes the parts that the result itself wrote out of a variant. They are current. */
export function screenReturnedParts(variant: Variant, returned: Map<string, Fields>): Screening {
  const { list, id, path, field } = variant;
  const wrapperId = refOf(variant.value);
  if (!list || !(wrapperId ?? returned.has(id))) return "judge";
  const resolve: Resolve = (value) =>
    refOf(value) ? returned.get(refOf(value) ?? "") : (value as Fields);
  const value = returned.get(wrapperId ?? "") ?? valueAt(resolve, returned.get(id), path);
  const current = readList(value, resolve, field.rule?.shape);
  if (!current) return "judge";
  variant.list = {
    ...list,
    ...(current.rows && { rows: undefined, edges: undefined }),
    ...(current.paths.count && { count: undefined }),
  };
  return variant.list.rows || variant.list.count !== undefined ? "judge" : "current";
}

export function createWorkspace(
  { keys, timeline }: StoreState,
  draft: Draft,
  view: Partial<Pick<CacheView, "resolve" | "provisional">>,
  screen: Workspace["screen"],
): Workspace {
  function ownersOf({ type }: ListField): string[] {
    const entities = draft.store.toObject();
    return Object.keys(entities).filter((id) =>
      isType(draft.cache, entities[id]?.__typename, type),
    );
  }
  return {
    draft,
    keys,
    ownersOf,
    view: viewOf(draft, view),
    screen(variant) {
      variant.fetchedWith = timeline.variants.fetchedWith(variant);
      return screen(variant);
    },
  };
}
