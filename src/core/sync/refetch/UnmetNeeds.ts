import type { Request } from "../../apollo/internals.js";
import { outlineOf, selectionsNamed, type Selection } from "../../apollo/selections.js";
import type { ShownField } from "../../apollo/shownFields.js";
import { memo } from "../../model/tables.js";

/** A stale field that a fragment shows, with what it selects of that field's rows. */
export interface Need {
  name: string;
  inner: Selection[];
}

export const selectedInside = ({ call }: ShownField, { query }: Request): Selection[] =>
  call.inner
    ? selectionsNamed(outlineOf(query).children, call.nodes[0].name.value).flatMap(
        ({ children }) => children,
      )
    : [];

const includes = (selections: Selection[], wanted: Selection[]): boolean =>
  wanted.every(({ name, children }) => {
    const alike = selections.filter((each) => each.name === name);
    const inner = alike.flatMap((each) => each.children);
    return name === "__typename" || (alike.length > 0 && includes(inner, children));
  });

/** The stale fields of fragments that no query has been chosen for yet. */
export class UnmetNeeds {
  private readonly inner = new Map<string, Selection[]>();
  /** The fields that some chosen query fetches, though its new rows would lack a part of what is needed. */
  private readonly partlyMet = new Set<string>();

  constructor(needs: Need[]) {
    for (const { name, inner } of needs) memo(this.inner, name, () => []).push(...inner);
  }

  get isEmpty(): boolean {
    return !this.inner.size;
  }

  /** Notes that a query would fetch a field, and says whether that brings anything that is still needed. */
  meet(field: ShownField, request: Request): boolean {
    const { name } = field;
    const wanted = this.inner.get(name);
    if (!wanted) return false;
    const selected = selectedInside(field, request);
    const left = wanted.filter((each) => !includes(selected, [each]));
    const isUseful = left.length < wanted.length || !this.partlyMet.has(name);
    this.partlyMet.add(name);
    if (left.length) this.inner.set(name, left);
    else this.inner.delete(name);
    return isUseful;
  }
}
