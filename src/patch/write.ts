// Writes verdicts to a draft.
import type { Draft } from "../apollo/Draft.js";
import { readAsMissing } from "../apollo/reads.js";
import type { Change } from "../model/change.js";
import { lastOf, same } from "../model/values.js";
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
    const custom = runCustomAction(verdict, variant, change, draft);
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
