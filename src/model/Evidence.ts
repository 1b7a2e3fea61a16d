import { remember } from "./tables.js";
import type { Fields } from "./values.js";
import type { DeclaredField } from "./variant.js";

/** A cached row that the rule says cannot be where it is. */
export interface Contradiction {
  by: "type" | "owner" | "filter" | "order";
  field: DeclaredField;
  args: Fields;
  /** The row's cache id. */
  row: string;
}

/** What fetched variants have shown about the rules. It lasts until the store is reset. */
export class Evidence {
  /** The stored arrays that agree with their rules. */
  readonly checked = new WeakSet<object>();
  /** `"Type.field"` wherever a null argument for that field turned out to be no test. */
  readonly nullIsNoTest = new Set<string>();
  /** `"Type.field"` wherever the field has had ties or nulls, and so is no run of positions. */
  readonly allowsTies = new Set<string>();
  private readonly contradictions = new Map<string, Contradiction>();

  get isContradicted(): boolean {
    return this.contradictions.size > 0;
  }

  contradictionOf(key: string): Contradiction | undefined {
    return this.contradictions.get(key);
  }

  contradict(key: string, contradiction: Contradiction): void {
    remember(this.contradictions, key, contradiction);
  }

  allContradictions(): Contradiction[] {
    return [...this.contradictions.values()];
  }
}
