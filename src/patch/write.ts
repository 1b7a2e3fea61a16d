// Writes verdicts to a draft.
import type { Draft } from "../apollo/Draft.js";
import { readAsMissing } from "../apollo/reads.js";
import { locator } from "../engine/locate.js";
import type { Change } from "../model/change.js";
import { lastOf, refOf, same } from "../model/values.js";
import type { Parts, Variant } from "../model/variant.js";
import type { Verdict } from "../model/verdict.js";
import { runCustomAction } from "./custom.js";
import type { Outcome } from "./workspace.js";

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

export function writeVerdicts(
  verdicts: [Variant, Verdict][],
  change: Change,
  draft: Draft,
): Outcome[] {
  return verdicts.map(([variant, verdict]) => {
    const custom = verdict.value === null ? null : runCustomAction(verdict, variant, change, draft);
    const written =
      custom === undefined
        ? writeParts(variant, verdict.parts, draft)
        : writeValue(variant, custom, draft);
    return { variant, verdict, action: written ? "patched" : "unchanged" };
  });
}

/** Takes variants out of the store, so that their next readers fetch them. */
export function dropVariants(variants: Variant[], draft: Draft): void {
  for (const { id, path, holderType } of variants) {
    readAsMissing(draft.cache, holderType, lastOf(path) ?? "");
    draft.set(id, path, undefined);
  }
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
