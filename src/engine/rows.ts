// The new rows of a declared list: its run is shifted, and its window cut from the result.
import { memo, same } from "../values.js";
import { keyOf, locator, type Change, type World } from "./change.js";
import type { Case } from "./declared.js";
import {
  connect,
  cursorsOf,
  edgeTypeOf,
  isConnection,
  looksPositional,
  type KnownEdge,
} from "./edges.js";
import type { Effect } from "./effects.js";
import { orderBy, sortKeyOf, type Order } from "./order.js";
import { extend, facing, joinPages, runOf, type Pages, type Sibling } from "./pages.js";
import { readArguments } from "./reading.js";
import { shift } from "./shift.js";
import type { Verdict } from "./verdict.js";

export interface RowDecider {
  /** Applies the effects to the variant's rows. */
  all(subject: Case, effects: Effect[]): Verdict;
  /** Keeps just these of the variant's own rows. */
  only(subject: Case, rows: unknown[]): Verdict;
}

/** The pages of one server list that can vouch for each other. */
interface Group {
  siblings: Sibling[];
  pages?: Pages | false;
  edges?: Map<unknown, KnownEdge>;
}

export function rowDecider(cases: Case[], change: Change, world: World): RowDecider {
  const { ID, row: placement } = change.plan;
  const { resolve } = world;
  const locate = locator(change, world);
  const groups = new Map<string, Group>();
  const orders = new Map<unknown, Order>();

  function groupOf({ variant, reading }: Case): Group {
    const name = [
      change.aims.indexOf(variant.aim),
      variant.id,
      reading.window?.backwards,
      reading.group,
    ].join();
    return memo(groups, name, () => ({ siblings: [] }));
  }

  /** Whole lists need no neighbours, so the groups are made only once a page asks. */
  function neighboursOf(subject: Case): Group {
    for (const each of groups.size ? [] : cases) {
      const { variant, reading } = each;
      const { siblings } = groupOf(each);
      if (variant.list?.rows && reading.window && !variant.raced)
        siblings.push({ variant, reading, window: reading.window });
    }
    return groupOf(subject);
  }

  function isPositional({ variant, reading }: Case): boolean {
    const { start, end, edges } = variant.list!;
    const cursors = [reading.window?.cursor, start, end, resolve(edges?.[0])?.cursor];
    return variant.aim.rule!.cursors === "positional" || cursors.some(looksPositional);
  }

  function withEdges(subject: Case, rows: unknown[], effects: Effect[] = []): Verdict {
    const { variant, reading } = subject;
    const list = variant.list!;
    const rule = variant.aim.rule!;
    if (!isConnection(list)) return { patch: { rows } };

    const group = neighboursOf(subject);
    const own = cursorsOf(list, ID, resolve);
    group.edges ??= new Map(
      group.siblings.flatMap((each) => [...cursorsOf(each.variant.list!, ID, resolve)]),
    );
    const fresh = new Map<unknown, KnownEdge>();
    const find = (key: unknown): KnownEdge | undefined =>
      fresh.get(key) ?? own.get(key) ?? group.edges!.get(key);
    // A cursor may encode the row's sort values, so a row that moves loses it.
    for (const { row } of effects.filter(({ still }) => !still)) {
      const given = row.edges?.find(
        ({ args }) => args && same(readArguments(rule, args).sort, reading.sort),
      );
      const edge = given?.edge ?? find(row.key)?.edge;
      fresh.set(row.key, { edge, cursor: given && resolve(edge)?.cursor });
    }
    if (isPositional(subject)) {
      const shifted =
        effects.some(({ row }) => !own.has(row.key)) && !subject.whole && !reading.growing;
      rows.forEach((node, index) => {
        const key = keyOf(node, ID);
        const kept =
          !(shifted && reading.window?.backwards) && key === keyOf(list.rows![index], ID);
        fresh.set(key, kept ? own.get(key)! : { edge: find(key)?.edge });
      });
    }
    const edges = [
      list.edges?.[0],
      ...change.rows.map((row) => row.edges?.[0]?.edge),
      ...(list.edges?.[0]
        ? []
        : cases.map((each) => each.variant.aim === variant.aim && each.variant.list?.edges?.[0])),
    ];
    return connect(
      list,
      rows,
      find,
      edgeTypeOf(edges, resolve) ?? rule.shape?.edge,
      ID,
      world,
      true,
    );
  }

  function all(subject: Case, effects: Effect[]): Verdict {
    const { variant, reading, whole } = subject;
    const { window, sort, growing } = reading;
    const list = variant.list!;
    if (!window) return { unsure: "unknown-page" };
    if (window.limit === 0) return list.next === undefined ? {} : { unsure: "unknown-page" };
    const unplaced = sort
      ? !sort.length && !whole && !placement && effects.some(({ was, is }) => is && !was)
      : effects.some(({ is }) => is);
    if (unplaced && !world.provisional) return { unsure: "unknown-order" };

    const told = sort?.length ? undefined : placement;
    const keys = told?.type === "SORT" ? [sortKeyOf(told)] : sort;
    const forwards = keys?.length ? memo(orders, keys, () => orderBy(keys, world)) : undefined;
    const order: Order | undefined =
      forwards && window.backwards ? (a, b, strict) => forwards(b, a, strict) : forwards;

    const fixed = !whole && !growing;
    const group = fixed && !variant.raced ? neighboursOf(subject) : undefined;
    const pages = group && (group.pages ??= joinPages(group.siblings, ID, resolve) ?? false);
    const position = pages ? pages.offsets.get(variant) : window.cursor ? undefined : window.offset;
    // A page whose cursor names no cached row lies somewhere after the start.
    const placed = position !== undefined;
    let offset = position ?? 1;
    const own = runOf({ variant, reading, window }, offset, placed);
    const run =
      pages && placed
        ? extend(own, pages, effects.length + 1 + (window.cursor ? window.offset : 0))
        : own;
    const found = run.rows === list.rows ? subject.found : locate(run.rows);
    const next = shift(
      run,
      found,
      effects,
      { order, row: told, last: (told?.type === "BOTTOM") !== window.backwards },
      world,
    );
    let { rows, unsure } = next;
    if (unplaced) unsure = "unknown-order";

    if (window.cursor) {
      const anchor = offset - 1 - window.offset - run.start;
      const moved = effects.some(
        ({ row }) => row === found.get(placed ? anchor : window.offset < 0 ? 0 : -1),
      );
      const now = placed
        ? next.start + rows.indexOf(run.rows[anchor]) + 1 + window.offset
        : next.start;
      if (moved || (now !== offset && (!placed || isPositional(subject))))
        unsure ??= "unknown-cursor";
      offset = moved ? next.start + offset - run.start : now;
    }
    const end = fixed ? offset + (window.limit ?? Infinity) : rows.length;
    if (fixed) {
      const wanted = Math.min(end, next.most);
      if (wanted > offset && (next.start > offset || next.start + rows.length < wanted))
        unsure ??= "page-gap";
      rows = rows.slice(Math.max(0, offset - next.start), Math.max(0, end - next.start));
    }

    const verdict = withEdges(subject, facing(rows, window), effects);
    const part = window.backwards ? "previous" : "next";
    if (list.paths[part] && verdict.patch && !whole) {
      if (end < next.least || end >= next.most) verdict.patch[part] = end < next.least;
      // A growing list that may have no more to load is no reason to cut it back to one page.
      else if (fixed) unsure ??= "page-gap";
    }
    if (!unsure) return verdict;
    const field = effects.flatMap(
      ({ row }) =>
        sort?.filter((key) => row.after && !(key.field.split(".")[0]! in row.after)) ?? [],
    )[0]?.field;
    return { patch: verdict.patch, unsure: field ? "missing-field" : unsure, field };
  }

  return { all, only: withEdges };
}
