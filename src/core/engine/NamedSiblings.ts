import type { RowChange, Side } from "../model/row.js";
import { memo } from "../model/tables.js";
import type { Maybe } from "../model/values.js";
import type { NamedField, Variant } from "../model/variant.js";
import type { StoreView } from "../model/view.js";
import { edgeTypeOf } from "./edges.js";
import type { Found } from "./locate.js";

/** A named variant, with what the directive says of it and the changed rows that it holds. */
export interface MatchedVariant {
  variant: Variant<NamedField>;
  side: Side | undefined;
  found: Found;
  held: ReadonlySet<RowChange>;
}

const argumentsOf = ({ owner, args }: Variant): string => owner + JSON.stringify(args);

/** What the named variants of one change can tell about each other. */
export class NamedSiblings {
  /** The changed rows in each list that gains them, by its arguments. */
  private readonly listed = new Map<string, ReadonlySet<RowChange>>();
  private readonly rowTypes = new Map<NamedField, unknown[]>();

  constructor(
    private readonly allMatched: MatchedVariant[],
    private readonly view: StoreView,
  ) {
    for (const { variant, side, held } of allMatched) {
      if (side === "gains" && held.size && variant.freshness === "before")
        this.listed.set(argumentsOf(variant), held);
    }
  }

  /** Whether the list with a count's arguments shows that the count includes the row. */
  hasCounted(row: RowChange, count: Variant): boolean {
    return this.listed.size > 0 && !!this.listed.get(argumentsOf(count))?.has(row);
  }

  /** A MOVE that undoes a failed one finds its row at the target, and not in the count's list. */
  hasSubtracted(row: RowChange, count: Variant): boolean {
    return [...this.listed.values()].some((rows) => rows.has(row)) && this.lacks(row, count);
  }

  /** Whether a list with a count's owner and arguments has the row. */
  holds(row: RowChange, count: Variant): boolean {
    return this.allMatched.some(
      ({ variant, held }) =>
        held.has(row) && !count.list?.rows && argumentsOf(variant) === argumentsOf(count),
    );
  }

  /** Whether a whole list with a count's arguments shows that the count does not include the row. */
  lacks(row: RowChange, count: Variant): boolean {
    return this.allMatched.some(
      ({ variant, side, held }) =>
        !!side &&
        variant.freshness === "before" &&
        !!variant.list?.rows &&
        variant.list.rows.length === count.list?.count &&
        !held.has(row) &&
        argumentsOf(variant) === argumentsOf(count),
    );
  }

  /** Whether the field lists rows of this type, going by the rows of all its variants. */
  takes({ field, list }: Variant<NamedField>, type: string | undefined): Maybe {
    if (!type || !list?.rows || this.typeOf(list.rows[0]) === type) return true;
    const types = memo(this.rowTypes, field, () => {
      const rows = this.variantsOf(field).flatMap((each) => each.list?.rows ?? []);
      return [...new Set(rows.map((node) => this.typeOf(node)))].filter(Boolean);
    });
    if (!types.length || types.includes(type)) return true;
    if (field.calls.some((call) => call?.types.includes(type))) return true;
    return types.some((other) => this.view.shareSupertype(type, other)) ? undefined : false;
  }

  edgeTypeOf(field: NamedField): unknown {
    const edges = this.variantsOf(field).map(({ list }) => list?.edges?.[0]);
    return edgeTypeOf(edges, this.view.resolve);
  }

  private variantsOf(field: NamedField): Variant[] {
    return this.allMatched.map(({ variant }) => variant).filter((each) => each.field === field);
  }

  private typeOf(node: unknown): unknown {
    return this.view.resolve(node)?.__typename;
  }
}
