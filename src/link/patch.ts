// Runs one change: finds the variants, asks the engine, and writes its answers to a draft.
import type { Aim, Change, Variant, World } from "../engine/change.js";
import { keyOf } from "../engine/change.js";
import { decideDeclared } from "../engine/declared.js";
import { decideNamed } from "../engine/named.js";
import type { Parts, Verdict } from "../engine/verdict.js";
import type { CustomInput } from "../directive/types.js";
import { identify, isType, shareSupertype, type Cache, type Store } from "../store/apollo.js";
import type { Draft } from "../store/draft.js";
import { toPlain } from "../store/plain.js";
import { toStored } from "../store/results.js";
import { readList } from "../store/shape.js";
import { findVariants, nameOf } from "../store/variants.js";
import { refOf, same, sameItems, toArray, type Fields } from "../values.js";
import type { Memory } from "./memory.js";
import type { Outcome } from "./report.js";

export interface Scope {
  cache: Cache;
  store: Store;
  memory: Memory;
  draft: Draft;
  /** The draft's fields, less any that cannot be trusted. */
  resolve: World["resolve"];
  provisional?: boolean;
  /** Marks a variant as raced, or trims its parts. Returns a verdict to settle it, or `false` to pass it over. */
  prepare(variant: Variant): Verdict | false | undefined;
}

/** The entities that own the lists: those that the rows name, or else all, by a scan of the store. */
function ownersOf(aim: Aim, { rows, failure }: Change, { cache, store }: Scope): string[] {
  if (aim.owner) return [aim.owner];
  const named = rows
    .flatMap(({ existed, before, after }) => [existed !== false && before, after])
    .map((state) => (state ? state[aim.rule!.parent!] : null))
    .filter((value) => value !== null)
    .map((id) =>
      id === undefined ? id : (refOf(id) ?? identify(cache, { __typename: aim.type, id })),
    );
  if (!failure && named.every((id) => id && store.lookup(id)))
    return [...new Set(named as string[])];
  const entities = store.toObject();
  return Object.keys(entities).filter((id) => isType(cache, entities[id]?.__typename, aim.type));
}

/** Sets those of an entity's fields that a user gave. Any other key could be an alias. */
export function writeGiven(draft: Draft, id: string, fields: Fields): void {
  for (const key in fields) if (fields[key] !== undefined) draft.set(id, [key], fields[key]);
}

/** The stored form of what a custom `add` or `remove` returns; `undefined` for the default action. */
function customValue(
  variant: Variant,
  enters: boolean,
  change: Change,
  { cache, draft }: Scope,
): unknown {
  const { plan, result, rows } = change;
  const custom = enters ? plan.add : plan.remove;
  if (!custom || variant.value === null) return;
  const origins = new Map<unknown, unknown>();
  const data = toPlain(variant.value, draft.resolve, origins);
  const given = toArray(result);
  if (given.length === rows.length)
    given.forEach((value, index) => origins.set(value, rows[index]!.node));
  const input = {
    query: variant.aim.path[variant.aim.path.length - 1],
    type: Array.isArray(data) ? "array" : typeof data,
    data,
    variables: variant.args,
    mutationResult: result,
  };
  const next = custom(input as CustomInput);
  // A normalised wrapper may have been changed in place, so it is stored field by field.
  origins.delete(data);
  const stored = toStored(
    cache,
    next,
    (value) => origins.get(value),
    (id, fields) => writeGiven(draft, id, fields),
  );
  if (!Array.isArray(stored)) return stored;
  const listed = new Set<unknown>();
  return stored.filter(
    (node) => !listed.has(keyOf(node, plan.ID) ?? {}) && listed.add(keyOf(node, plan.ID)),
  );
}

const unchanged = (a: unknown, b: unknown): boolean =>
  a === b || (Array.isArray(a) && Array.isArray(b) ? sameItems(a, b) : same(a, b));

function write(
  variant: Variant,
  { patch, enters }: Verdict,
  change: Change,
  scope: Scope,
): boolean {
  if (!patch && enters === undefined) return false;
  const { id, path, list } = variant;
  const custom = enters === undefined ? enters : customValue(variant, enters, change, scope);
  let patched = false;
  const set = (at: string[], before: unknown, after: unknown): void => {
    if (unchanged(before, after)) return;
    scope.draft.set(id, at, after);
    patched = true;
  };
  if (custom !== undefined) set(path, variant.value, custom);
  else {
    for (const part in patch) {
      const inner = list!.paths[part as keyof Parts];
      if (inner)
        set(
          inner.length ? [...path, ...inner] : path,
          list![part as keyof Parts],
          patch[part as keyof Parts],
        );
    }
  }
  return patched;
}

export function patch(change: Change, scope: Scope): Outcome[] {
  const { cache, memory, draft, resolve, provisional } = scope;
  const outcomes: Outcome[] = [];
  const variants: Variant[] = [];
  for (const aim of change.aims) {
    for (const owner of ownersOf(aim, change, scope)) {
      for (const variant of findVariants(cache, draft, memory.keys, aim, owner)) {
        variant.list = readList(variant.value, draft.resolve, aim.rule?.shape);
        if (memory.sightings.size) variant.seen = memory.sightings.get(nameOf(variant));
        const verdict = scope.prepare(variant);
        if (verdict) outcomes.push({ variant, verdict, patched: false });
        else if (verdict !== false) variants.push(variant);
      }
    }
  }

  const world: World = {
    resolve,
    provisional,
    isType: (type, wanted) => isType(cache, type, wanted),
    shareSupertype: (a, b) => shareSupertype(cache, a, b),
  };
  (change.plan.queriesToUpdate ? decideNamed : decideDeclared)(variants, change, world).forEach(
    (verdict, index) => {
      const variant = variants[index]!;
      outcomes.push({ variant, verdict, patched: write(variant, verdict, change, scope) });
    },
  );
  return outcomes;
}
