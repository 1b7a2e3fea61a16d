// What a change is patched in: a draft, and what may be trusted of the store under it.
import type { Draft } from "../apollo/Draft.js";
import type { ParsedKeys } from "../apollo/keys.js";
import { isType, shareSupertype } from "../apollo/policies.js";
import { findVariants } from "../apollo/variants.js";
import type { Change } from "../model/change.js";
import type { VariantReport } from "../model/report.js";
import type { ListField, Parts, Variant } from "../model/variant.js";
import { passedOver, type Verdict } from "../model/verdict.js";
import type { StoreView } from "../model/view.js";

/** Whether a variant is to be judged, shows the change already, or is none of this change's business. */
export type Relevance = "decide" | "current" | "ignore";

export interface Workspace<View extends StoreView = StoreView> {
  draft: Draft;
  keys: ParsedKeys;
  view: View;
  /** Adds to a variant what is known of its past, such as its freshness. */
  assess(this: void, variant: Variant): Relevance;
  /** Whether some rows that are to enter a variant have all that its queries show. `parts` is its new value. */
  canShow(this: void, variant: Variant, rows: unknown[], parts: Parts): boolean;
  /** Leaves out fields that have no cached variant, where that is quickly known. */
  narrow<Field extends ListField>(this: void, fields: Field[]): Field[];
  /** The entities that may have a field that is not on Query. */
  ownersOf(this: void, field: ListField): string[];
}

/** What was done to one variant. */
export interface Outcome {
  variant: Variant;
  verdict: Verdict;
  action: VariantReport["action"];
  /** What reached the variant, for the report. */
  change?: Change;
}

export type ViewOptions = Partial<Pick<StoreView, "resolve" | "provisional" | "atRest">>;

export function viewOf({ cache, resolve }: Draft, options: ViewOptions): StoreView {
  return {
    resolve: options.resolve ?? resolve,
    provisional: options.provisional ?? false,
    atRest: options.atRest,
    isType: (type, wanted) => isType(cache, type, wanted),
    shareSupertype: (a, b) => shareSupertype(cache, a, b),
  };
}

/** The variants that are to be judged, and the outcomes of those that show the change already. */
export function gatherVariants<Field extends ListField>(
  fields: Field[],
  ownersOf: (field: Field) => string[],
  { draft, keys, assess, narrow }: Workspace,
): { variants: Variant<Field>[]; current: Outcome[] } {
  const variants: Variant<Field>[] = [];
  const current: Outcome[] = [];
  for (const field of narrow(fields)) {
    for (const owner of field.owner ? [field.owner] : ownersOf(field)) {
      for (const variant of findVariants(field, owner, draft, keys)) {
        const relevance = assess(variant);
        if (relevance === "decide") variants.push(variant);
        if (relevance === "current")
          current.push({ variant, verdict: passedOver("current"), action: "unchanged" });
      }
    }
  }
  return { variants, current };
}
