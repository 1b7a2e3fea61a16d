// Writes verdicts to a draft.
import type { Draft } from "../apollo/Draft.js";
import { locator } from "../engine/locate.js";
import type { Change } from "../model/change.js";
import { refOf, same } from "../model/values.js";
import type { Parts, Variant } from "../model/variant.js";
import { unsure, type Verdict } from "../model/verdict.js";
import { runCustomAction } from "./custom.js";
import type { Outcome, Workspace } from "./workspace.js";

/** Says whether any part had another value. */
function writeParts({ id, path, list }: Variant, parts: Parts | undefined, draft: Draft): boolean {
  let written = false;
  for (const name in parts) {
    const part = name as keyof Parts;
    const inner = list?.paths[part];
    if (!inner || same(list[part], parts[part])) continue;
    draft.set(id, inner.length ? [...path, ...inner] : path, parts[part]);
    written = true;
  }
  return written;
}

function writeValue(variant: Variant, value: unknown, draft: Draft): boolean {
  if (same(variant.value, value)) return false;
  draft.set(variant.id, variant.path, value);
  return true;
}

/** A row that lacks a field would take its list's queries off the screen, so the list is refetched instead. */
function withCompleteRows(
  verdict: Verdict,
  variant: Variant,
  change: Change,
  { canShow }: Workspace,
): Verdict {
  const { parts, action } = verdict;
  const [before, after] = [variant.list?.rows, parts?.rows];
  if (!before || !after) return verdict;
  if (change.kind !== "unsure" && action && change.step[action]) return verdict;
  const entering =
    change.kind === "unsure"
      ? after.filter((node) => !before.some((old) => same(old, node)))
      : change.rows.flatMap(({ node }) => (node && after.includes(node) ? node : []));
  return !entering.length || canShow(variant, entering, parts as Parts)
    ? verdict
    : unsure({ reason: "incomplete-row" });
}

/** Until the refetch of an unsure list, its total changes with its rows, and not before or after them. */
function withMatchingTotal(verdict: Verdict, { list }: Variant): Verdict {
  const { parts, kind } = verdict;
  if (kind === "sure" || !parts || !list?.rows || list.count === undefined) return verdict;
  const gain = (parts.rows ?? list.rows).length - list.rows.length;
  const isWhole = list.count === list.rows.length && !list.next && !list.previous;
  if (!isWhole && (parts.count !== undefined || gain >= 0)) return verdict;
  return { ...verdict, parts: { ...parts, count: Math.max(0, list.count + gain) } };
}

export function writeVerdicts(
  verdicts: [Variant, Verdict][],
  change: Change,
  workspace: Workspace,
): Outcome[] {
  const { draft } = workspace;
  return verdicts.map(([variant, decided]) => {
    const verdict = withMatchingTotal(
      withCompleteRows(decided, variant, change, workspace),
      variant,
    );
    const custom =
      verdict.value === undefined
        ? runCustomAction(verdict, variant, change, draft)
        : verdict.value;
    const written =
      custom === undefined
        ? writeParts(variant, verdict.parts, draft)
        : writeValue(variant, custom, draft);
    return { variant, verdict, action: written ? "patched" : "unchanged" };
  });
}

/** Takes variants out of the store, so that their next readers fetch them. */
export function dropVariants(variants: Variant[], draft: Draft): void {
  for (const { id, path } of variants) draft.set(id, path, undefined);
  draft.commit();
}

/** Evicts a change's rows, if its step says so. A bare id is known only by where it was found. */
export function evictRows(change: Change, outcomes: Outcome[], draft: Draft): void {
  if (change.kind === "unsure" || !change.step.evict) return;
  const locate = locator(change.rows, change.step.ID, draft.resolve);
  const listed = outcomes.flatMap(({ variant: { list } }) =>
    [...locate(list?.rows).keys()].map((index) => list?.rows?.[index]),
  );
  for (const node of [...change.rows.map((row) => row.node), ...listed]) {
    const id = refOf(node);
    if (id) draft.evict(id);
  }
}
