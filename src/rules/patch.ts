import type { Draft } from "../core/apollo/Draft.js";
import { identify } from "../core/apollo/policies.js";
import { entityIn } from "../core/apollo/stores.js";
import type { DeclaredChange } from "../core/model/change.js";
import { listsOwnedBy, usersRulesIn } from "../core/model/listIndex.js";
import type { RowChange } from "../core/model/row.js";
import { pick, refOf, toArray, type Fields } from "../core/model/values.js";
import {
  hasRule,
  storedRowsOf,
  type DeclaredField,
  type KnownList,
  type Variant,
} from "../core/model/variant.js";
import { unsure, type Verdict } from "../core/model/verdict.js";
import { gatherVariants, type Outcome } from "../core/patch/workspace.js";
import { writeVerdicts } from "../core/patch/write.js";
import { decideDeclared } from "./engine/decide.js";
import type { DeclaredVariant } from "./engine/extent.js";
import { readsChangedRow } from "./engine/related.js";
import type { CacheView } from "./engine/view.js";
import { readArguments } from "./reading/reading.js";
import type { RuleWorkspace } from "./workspace.js";

const NO_ARGS: Fields = {};

const isDeclared = (variant: Variant): variant is DeclaredVariant => hasRule(variant.field);

/** The cached owners that the rows name, before and after. `undefined` if any may be missing. */
function ownersNamedBy(
  rows: RowChange[],
  { type, rule }: KnownList,
  { cache, store }: Draft,
): string[] | undefined {
  const parent = rule?.parent;
  if (!parent) return undefined;
  const owners = new Set<string>();
  for (const { before, after } of rows) {
    const states = [before.state !== "absent" && before.fields, after.fields];
    for (const id of states.flatMap((fields) => toArray(fields ? fields[parent] : null))) {
      if (id === null) continue;
      const owner = id !== undefined && (refOf(id) ?? identify(cache, { __typename: type, id }));
      if (!owner || !entityIn(store, owner)) return undefined;
      owners.add(owner);
    }
  }
  return [...owners];
}

/** A value that was patched with proof agrees with its rule if the old one did. */
function passOnChecks(verdicts: [Variant, Verdict][], { evidence, atRest }: CacheView): void {
  for (const [variant, { kind, parts }] of atRest ? verdicts : []) {
    const next = storedRowsOf(parts);
    if (kind === "sure" && next && evidence.isChecked(variant)) evidence.markChecked(variant, next);
  }
}

/** An array of related rows that fills its own list's page may be cut short, so it counts as not known. */
function withoutFullPages(change: DeclaredChange, lists: KnownList[]): DeclaredChange {
  const types = [...new Set(change.rows.map(({ type = "" }) => type))];
  const paged = types.flatMap((type) => listsOwnedBy(lists, type)).filter(hasRule);
  if (!paged.length) return change;
  const isFull = (name: string, value: unknown): boolean =>
    Array.isArray(value) &&
    paged.some(
      (list) =>
        list.name === name &&
        value.length >= (readArguments(list.rule, NO_ARGS).window?.limit ?? Infinity),
    );
  const trim = <State extends { state: string; fields?: Fields }>(state: State): State => {
    const { fields = {} } = state;
    const full = Object.keys(fields).filter((name) => isFull(name, fields[name]));
    return full.length ? { ...state, fields: pick(fields, (name) => !full.includes(name)) } : state;
  };
  return {
    ...change,
    rows: change.rows.map((row) => ({ ...row, before: trim(row.before), after: trim(row.after) })),
  };
}

/** What a generated rule reads is worked out from the schema instead. */
const mayReadRelations = ({ origin, rule: { filter, sort = [] } }: DeclaredField): boolean =>
  origin === "user" &&
  (!!filter || typeof sort === "function" || sort.some(({ field }) => field.includes(".")));

/**
 * The variants whose filter or order reads a changed row through a relation. They are unsure.
 * `judged` has every variant of the change's own lists on Query, which spares finding them again.
 */
function findRelated(
  change: DeclaredChange,
  judged: DeclaredVariant[],
  lists: KnownList[],
  workspace: RuleWorkspace,
): Outcome[] {
  if (change.memberOf || !lists.length) return [];
  const { view, ownersOf, sampleOf } = workspace;
  const others = usersRulesIn(lists).filter(
    (field) => mayReadRelations(field) && !(field.owner && change.fields.includes(field)),
  );
  return judged
    .filter(({ field }) => field.owner && mayReadRelations(field))
    .concat(gatherVariants(others, ownersOf, workspace).variants)
    .filter((variant) => readsChangedRow(variant, change, view, sampleOf))
    .map((variant) => ({ variant, verdict: unsure({ reason: "related" }), action: "unchanged" }));
}

export function patchByRules(
  whole: DeclaredChange,
  workspace: RuleWorkspace,
  lists: KnownList[],
): Outcome[] {
  const { draft, view } = workspace;
  const change = withoutFullPages(whole, lists);
  const ownersOf = (field: KnownList): string[] =>
    ownersNamedBy(change.rows, field, draft) ?? workspace.ownersOf(field);
  const { variants, current } = gatherVariants(change.fields, ownersOf, workspace);
  const reached = change.reaches ? variants.filter(change.reaches) : variants;
  const verdicts = decideDeclared(reached.filter(isDeclared), change, view);
  passOnChecks(verdicts, view);
  for (const variant of reached.filter((each) => !isDeclared(each)))
    verdicts.push([
      variant,
      change.decideUnruled?.(variant, change, view) ?? unsure({ reason: "unknown-filter" }),
    ]);
  const related = findRelated(change, variants.filter(isDeclared), lists, workspace);
  return current.concat(writeVerdicts(verdicts, change, workspace), related);
}
