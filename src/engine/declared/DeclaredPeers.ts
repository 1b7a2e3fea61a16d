import type { DeclaredChange } from "../../model/change.js";
import type { SortKey } from "../../model/rule.js";
import { memo } from "../../model/tables.js";
import { hasRows, type DeclaredField } from "../../model/variant.js";
import type { CacheView, Resolve } from "../../model/view.js";
import type { Order } from "../../rules/order.js";
import { knownEdges, type KnownEdge } from "../edges.js";
import type { Locate } from "../locate.js";
import { LinedUpPages, type Slice } from "./pages.js";
import { hasSameRows, type Subject } from "./subject.js";

/** What the verdicts for one declared change share. */
export interface Context {
  change: DeclaredChange;
  view: CacheView;
  peers: DeclaredPeers;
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

const rowsKeyOf = ({ variant, reading }: Subject): string =>
  `${variant.owner} ${reading.filterKey}`;

function groupCounts(subjects: Subject[]): Map<string, Subject[]> {
  const counts = new Map<string, Subject[]>();
  for (const subject of subjects)
    if (subject.extent.kind === "no-rows" && subject.variant.freshness === "before")
      memo(counts, rowsKeyOf(subject), () => []).push(subject);
  return counts;
}

/** What the declared variants of one change can tell about each other. */
export class DeclaredPeers {
  private readonly groups = new Map<DeclaredField, Map<string, Group>>();
  private counts: Map<string, Subject[]> | undefined;

  constructor(
    private readonly subjects: Subject[],
    private readonly ID: string,
    private readonly resolve: Resolve,
  ) {}

  /** The cached pages of the subject's list, unless they disagree with each other. */
  pagesAround(subject: Subject): LinedUpPages | undefined {
    const group = this.groupAround(subject);
    group.pages ??= new LinedUpPages(group.slices, this.ID, this.resolve);
    return group.pages.agree ? group.pages : undefined;
  }

  /** The edges that the pages of the subject's list hold. */
  edgesAround(subject: Subject): Map<unknown, KnownEdge> {
    const group = this.groupAround(subject);
    return (group.edges ??= new Map(
      group.slices.flatMap(({ list }) => [...knownEdges(list, this.ID, this.resolve)]),
    ));
  }

  /** What another field counted of the subject's rows before the change, or 0 if none did. */
  countOf(subject: Subject): number {
    this.counts ??= groupCounts(this.subjects);
    const counts = this.counts.size ? this.counts.get(rowsKeyOf(subject)) : undefined;
    return counts?.find((count) => hasSameRows(subject, count))?.variant.list?.count ?? 0;
  }

  /** The first edge of each variant of a field. */
  sampleEdges(field: DeclaredField): unknown[] {
    return this.subjects.map(({ variant }) => variant.field === field && variant.list?.edges?.[0]);
  }

  /** Whole lists need no neighbours, so the groups are filled only once a page asks. */
  private groupAround(subject: Subject): Group {
    for (const each of this.groups.size ? [] : this.subjects) {
      const { variant, extent } = each;
      const { slices } = this.groupOf(each);
      if (hasRows(variant.list) && extent.window && variant.freshness === "before")
        slices.push({ list: variant.list, extent, window: extent.window });
    }
    return this.groupOf(subject);
  }

  private groupOf({ variant, reading, extent }: Subject): Group {
    const groups = memo(this.groups, variant.field, () => new Map<string, Group>());
    const name = `${variant.id} ${extent.window?.backwards} ${reading.listKey}`;
    return memo(groups, name, () => ({ slices: [] }));
  }
}
