import { memo, remember } from "../../core/model/tables.js";
import type { Fields } from "../../core/model/values.js";
import { storedRowsOf, type DeclaredField, type Variant } from "../../core/model/variant.js";

/** A cached row that the rule says cannot be where it is. */
export interface Contradiction {
  by: "type" | "owner" | "filter" | "order" | "membership" | "place" | "count";
  field: DeclaredField;
  args: Fields;
  /** The row's cache id. */
  row: string;
}

/** What fetched variants have shown about the rules. It lasts until the store is reset. */
export class Evidence {
  /** The stored array that last agreed with its rule, by a variant's parsed arguments and its entity. */
  private readonly checked = new WeakMap<object, Map<string, unknown>>();
  /** `"Type.field"` wherever a null argument for that field turned out to be no test. */
  readonly nullIsNoTest = new Set<string>();
  readonly contradictions = new Map<string, Contradiction>();

  isChecked({ args, id, list }: Variant): boolean {
    return !!args && this.checked.get(args)?.get(id) === (storedRowsOf(list) ?? null);
  }

  markChecked({ args, id }: Variant, stored: unknown[]): void {
    if (args)
      remember(
        memo(this.checked, args, () => new Map<string, unknown>()),
        id,
        stored,
      );
  }

  contradict(key: string, contradiction: Contradiction): void {
    remember(this.contradictions, key, contradiction);
  }
}
