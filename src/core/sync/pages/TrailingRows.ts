import type { Draft } from "../../apollo/Draft.js";
import { remember } from "../../model/tables.js";
import { refOf, scalarsIn } from "../../model/values.js";
import { hasRows, nameOf, type ListWithRows, type Place } from "../../model/variant.js";
import { valueAt } from "../../model/view.js";
import { reached, type Writes } from "../../model/writes.js";
import type { Outcome } from "../../patch/workspace.js";
import { readList } from "../../conventions/shape.js";
import type { Pages } from "./PageLog.js";

/** The cache ids of the rows that were added to the bottom of one list. */
interface Trailing extends Place {
  keys: string[];
}

/** A row with its edge, if the list has edges. */
type Item = [row: unknown, edge: unknown];

const itemsOf = ({ rows, edges }: ListWithRows): Item[] =>
  Array.from(rows, (row, index) => [row, edges?.[index]]);

/** Whether the app has asked for the page that follows the added rows, by its offset or by its cursor. */
function startsAfter(
  added: Item[],
  before: ListWithRows,
  { last, start = {} }: Pages,
  draft: Draft,
): boolean {
  const marks = [
    before.rows.length,
    ...added.flat().flatMap((each) => Object.values(draft.resolve(each) ?? {})),
  ];
  const unmoved = new Set(scalarsIn(start).map(String));
  return scalarsIn(last.variables).some(
    (scalar) => !unmoved.has(String(scalar)) && marks.map(String).includes(String(scalar[1])),
  );
}

/** Keeps a row that was added to the bottom of a part-loaded list last, until its own page arrives. */
export class TrailingRows {
  private readonly lists = new Map<string, Trailing>();

  note(outcomes: Outcome[]): void {
    for (const { variant, action, change } of outcomes) {
      if (
        action !== "patched" ||
        change?.kind !== "named" ||
        change.step.position?.type !== "BOTTOM"
      )
        continue;
      const { id, path, list } = variant;
      if (!list?.rows || list.next === false || list.count === list.rows.length) continue;
      const known = this.lists.get(nameOf(variant))?.keys ?? [];
      const keys = [...known, ...change.rows.flatMap(({ node }) => refOf(node) ?? [])];
      remember(this.lists, nameOf(variant), { id, path, keys });
    }
  }

  /** An answer that has replaced a list has its rows in the server's places. */
  forgetReplaced(writes: Writes, joined: Pages[] = []): void {
    for (const [name, list] of this.lists)
      if (reached(writes, list) && !joined.some((pages) => nameOf(pages) === name))
        this.lists.delete(name);
  }

  /** Puts the added rows behind a page that has just been joined. It is `"stale"` if the page has skipped some rows. */
  afterPage(pages: Pages, writes: Writes, draft: Draft): "stale" | "fresh" {
    const { id, path } = pages;
    const trailing = this.lists.get(nameOf(pages));
    if (!trailing || pages.joined?.direction === "backwards") return "fresh";
    const [before, after] = [writes.get(id)?.prior, draft.entity(id)].map((entity) =>
      readList(valueAt(draft.resolve, entity, path), draft.resolve),
    );
    if (!hasRows(before) || !hasRows(after)) return "stale";

    const isAdded = ([row]: Item): boolean => trailing.keys.includes(refOf(row) ?? "");
    const hasArrived = ([row]: Item): boolean => writes.has(refOf(row) ?? "");
    const added = itemsOf(before).filter(isAdded);
    const joined = itemsOf(after);
    const isFromPage = (item: Item, index: number): boolean =>
      hasArrived(item) && index > before.rows.findIndex((row) => refOf(row) === refOf(item[0]));
    const kept = joined.filter((item, index) => !isAdded(item) || isFromPage(item, index));
    const items = [
      ...kept,
      ...added.filter(([row]) => !kept.some(([each]) => refOf(each) === refOf(row))),
    ];
    [after.paths.rows, after.paths.edges].forEach((inner, part) => {
      if (inner)
        draft.set(
          id,
          [...path, ...inner],
          items.map((item) => item[part]),
        );
    });
    trailing.keys = trailing.keys.filter((key) => !writes.has(key));
    return startsAfter(added, before, pages, draft) ? "stale" : "fresh";
  }
}
