// What a change may trust of the store, given the results that raced it.
import type { Draft } from "../apollo/Draft.js";
import { idsInLayers } from "../apollo/layers.js";
import { isType } from "../apollo/policies.js";
import { slicesPages } from "../apollo/reads.js";
import { entityIn } from "../apollo/stores.js";
import { totalsOf, withoutTotals } from "../conventions/parts.js";
import { readList } from "../conventions/shape.js";
import type { Change } from "../model/change.js";
import { refOf, sameItems, type Fields } from "../model/values.js";
import {
  isOpaqueField,
  type KnownList,
  type List,
  type ListField,
  type OtherPart,
  type Variant,
} from "../model/variant.js";
import { valueAt, type Resolve } from "../model/view.js";
import { patch } from "../patch/patch.js";
import {
  gatherVariants,
  viewOf,
  type Outcome,
  type Relevance,
  type ViewOptions,
  type Workspace,
} from "../patch/workspace.js";
import { rowCheckFor } from "./completeRows.js";
import type { Cached } from "./extension.js";
import type { StoreState, TrackedCache } from "./TrackedCache.js";

/** The draft's fields, narrowed for each entity by `trust`. */
export const trusting =
  (draft: Draft, trust: (id: string, fields: Fields) => Fields | undefined): Resolve =>
  (value) => {
    const id = refOf(value);
    const fields = draft.resolve(value);
    return id && fields ? trust(id, fields) : fields;
  };

/** Whether the cache has columns of a row that the result did not bring, and that the operation may have changed. */
function isPartlyReturned(row: unknown, returned: Map<string, Fields>, stored: Resolve): boolean {
  const fields = returned.get(refOf(row) ?? "");
  return !!fields && Object.keys(stored(row) ?? {}).some((key) => !(key in fields));
}

/** Takes the parts that the result itself wrote out of a variant. They are current. */
export function withoutReturnedParts(
  variant: Variant,
  returned: Map<string, Fields>,
  stored: Resolve,
): Relevance {
  const { list, id, path, field } = variant;
  const wrapperId = refOf(variant.value);
  // A null is left to be judged, since an added field's may stand for a value that the server hides.
  if (!list && path.length === 1 && returned.get(id)?.[path[0]] != null) return "current";
  if (!list || !(wrapperId ?? returned.has(id))) return "decide";
  const resolve: Resolve = (value) =>
    refOf(value) ? returned.get(refOf(value) ?? "") : (value as Fields);
  const value = returned.get(wrapperId ?? "") ?? valueAt(resolve, returned.get(id), path);
  const current = readList(value, resolve, field.rule?.shape);
  if (!current || !(current.rows ?? current.paths.count)) return "decide";
  if (isOpaqueField(field) && current.rows?.some((row) => isPartlyReturned(row, returned, stored)))
    return "decide";
  variant.list = withoutPartsOf(current, list);
  const { rows, others } = variant.list;
  return rows || totalsOf(variant.list).length || others.length ? "decide" : "current";
}

function withoutPartsOf(current: List, list: List): List {
  const isLeft = ({ path }: OtherPart): boolean =>
    !current.others.some((other) => sameItems(other.path, path));
  return {
    ...withoutTotals(list, current),
    ...(current.rows && { rows: undefined, edges: undefined }),
    others: list.others.filter(isLeft),
  };
}

/** What the root store holds now, for working out which fields a request needs. */
export function cachedIn(tracked: TrackedCache, lists: KnownList[]): Cached {
  const draft = tracked.draftOfRoot();
  const workspace = createWorkspace(tracked.state, draft, {}, () => "decide");
  return {
    cache: tracked.cache,
    lists,
    resolve: draft.resolve,
    idsWhere: (name, test) => tracked.state.index.where(name, test),
    journal: tracked.state.timeline.journal,
    canRefetch: !!tracked.client,
    variantsOf: (fields) => gatherVariants(fields, workspace.ownersOf, workspace).variants,
  };
}

export function createWorkspace(
  { keys, pages, index, temporary, readers, tracked: { schema } }: StoreState,
  draft: Draft,
  view: ViewOptions,
  assess: Workspace["assess"],
): Workspace {
  const { cache, store, resolve } = draft;
  function ownersOf({ type, path: [name = ""] }: ListField): string[] {
    const isOwner = (id: string): boolean => isType(cache, entityIn(store, id)?.__typename, type);
    const [stored, layered] = [index.withField(type, name), idsInLayers(store)];
    return layered.length ? [...new Set([...stored, ...layered.filter(isOwner)])] : [...stored];
  }
  function isSliced({ key, holderType, field, fetchedWith, value, list }: Variant): boolean {
    if (key !== "joining" || !fetchedWith || field.kind === "named") return false;
    const call = { type: holderType, name: field.name, args: fetchedWith.last };
    return slicesPages(cache, call, value, list, resolve);
  }
  return {
    draft,
    keys,
    ownersOf,
    canShow: rowCheckFor(draft, readers),
    narrow: (fields) => schema?.narrow(fields, draft) ?? fields,
    view: viewOf(draft, view),
    assess(variant) {
      variant.args = temporary.inArguments(variant.args);
      variant.fetchedWith = pages.of(variant)?.fetchedWith;
      if (isSliced(variant)) variant.key = "sliced";
      return assess(variant);
    },
  };
}

/** Runs one change: finds the variants, asks the engine or the rules, and writes their answers to the draft. */
export function patchIn(
  workspace: Workspace,
  change: Change,
  lists: KnownList[],
  tracked: TrackedCache,
): Outcome[] {
  const outcomes =
    change.kind === "declared"
      ? (tracked.rules?.patch(change, workspace, lists, tracked) ?? [])
      : patch(change, workspace);
  for (const outcome of outcomes) outcome.change = change;
  return outcomes;
}
