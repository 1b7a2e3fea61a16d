import { memo } from "../../model/tables.js";
import { hasRows, type DeclaredField } from "../../model/variant.js";
import type { Resolve } from "../../model/view.js";
import { knownEdges, type KnownEdge } from "../edges.js";
import { LinedUpPages, type Slice } from "./pages.js";
import type { Subject } from "./subject.js";

/** The pages of one server list, which can vouch for each other. */
interface Group {
  slices: Slice[];
  pages?: LinedUpPages;
  edges?: Map<unknown, KnownEdge>;
}

/** What the declared variants of one change can tell about each other. */
export class Peers {
  private readonly groups = new Map<DeclaredField, Map<string, Group>>();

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
