import { knownEdges, type KnownEdge } from "../../core/engine/edges.js";
import type { Locate } from "../../core/engine/locate.js";
import type { Order } from "../../core/engine/order.js";
import type { DeclaredChange } from "../../core/model/change.js";
import type { SortKey } from "../../core/model/rule.js";
import { memo } from "../../core/model/tables.js";
import { hasRows, type DeclaredField } from "../../core/model/variant.js";
import type { Resolve } from "../../core/model/view.js";
import { LinedUpPages, type Slice } from "./pages.js";
import { hasSameRows, type AffectedVariant } from "./affected.js";
import type { CacheView } from "./view.js";

/** What the verdicts for one declared change share. */
export interface ChangeContext {
  change: DeclaredChange;
  view: CacheView;
  siblings: DeclaredSiblings;
  locate: Locate;
  orders: Map<readonly SortKey[], Order>;
  /** The sort fields that the server may have changed in other rows. */
  renumbered: ReadonlySet<string>;
}

/** The pages of one server list, which can vouch for each other. */
interface Group {
  slices: Slice[];
  pages?: LinedUpPages;
  edges?: Map<unknown, KnownEdge>;
}

const rowsKeyOf = ({ variant, reading }: AffectedVariant): string =>
  `${variant.owner} ${reading.filterKey}`;

function groupCounts(allAffected: AffectedVariant[]): Map<string, AffectedVariant[]> {
  const counts = new Map<string, AffectedVariant[]>();
  for (const affected of allAffected)
    if (affected.extent.kind === "no-rows" && affected.variant.freshness === "before")
      memo(counts, rowsKeyOf(affected), () => []).push(affected);
  return counts;
}

/** What the declared variants of one change can tell about each other. */
export class DeclaredSiblings {
  private readonly groups = new Map<DeclaredField, Map<string, Group>>();
  private counts: Map<string, AffectedVariant[]> | undefined;

  constructor(
    private readonly allAffected: AffectedVariant[],
    private readonly ID: string,
    private readonly resolve: Resolve,
  ) {}

  /** The cached pages of the variant's list, unless they disagree with each other. */
  pagesAround(affected: AffectedVariant): LinedUpPages | undefined {
    const group = this.groupAround(affected);
    group.pages ??= new LinedUpPages(group.slices, this.ID, this.resolve);
    return group.pages.agree ? group.pages : undefined;
  }

  /** The edges that the pages of the variant's list hold. */
  edgesAround(affected: AffectedVariant): Map<unknown, KnownEdge> {
    const group = this.groupAround(affected);
    return (group.edges ??= new Map(
      group.slices.flatMap(({ list }) => [...knownEdges(list, this.ID, this.resolve)]),
    ));
  }

  /** What another field counted of the variant's rows before the change, or 0 if none did. */
  countOf(affected: AffectedVariant): number {
    this.counts ??= groupCounts(this.allAffected);
    const counts = this.counts.size ? this.counts.get(rowsKeyOf(affected)) : undefined;
    return counts?.find((count) => hasSameRows(affected, count))?.variant.list?.count ?? 0;
  }

  /** The first edge of each variant of a field. */
  sampleEdges(field: DeclaredField): unknown[] {
    return this.allAffected.map(
      ({ variant }) => variant.field === field && variant.list?.edges?.[0],
    );
  }

  /** Whole lists need no neighbours, so the groups are filled only once a page asks. */
  private groupAround(affected: AffectedVariant): Group {
    for (const each of this.groups.size ? [] : this.allAffected) {
      const { variant, extent } = each;
      const { slices } = this.groupOf(each);
      if (hasRows(variant.list) && extent.window && variant.freshness === "before")
        slices.push({ list: variant.list, extent, window: extent.window });
    }
    return this.groupOf(affected);
  }

  private groupOf({ variant, reading, extent }: AffectedVariant): Group {
    const groups = memo(this.groups, variant.field, () => new Map<string, Group>());
    const name = `${variant.id} ${extent.window?.backwards} ${reading.listKey}`;
    return memo(groups, name, () => ({ slices: [] }));
  }
}
