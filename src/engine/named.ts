// Named variants: the caller has said where the row goes, so this does that, once, and no more.
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Maybe } from "../values.js";
import {
  locator,
  refreshed,
  rowsIn,
  splice,
  type Change,
  type Transition,
  type Variant,
  type World,
} from "./change.js";
import { connect, cursorsOf, edgeTypeOf } from "./edges.js";
import { sideOf } from "./match.js";
import { insertAtEnd, insertSorted, orderBy, sortKeyOf } from "./order.js";
import type { Verdict } from "./verdict.js";

/** Where the row's earlier changes left it, as far as this variant goes. */
function lastSide({ past }: Transition, variant: Variant): Maybe {
  let side: Maybe;
  for (const event of past) side = event.side?.(variant) ?? side;
  return side;
}

export function decideNamed(variants: Variant[], change: Change, world: World): Verdict[] {
  const { plan } = change;
  const { resolve } = world;
  const locate = locator(change, world);
  const sides = variants.map((variant) => sideOf(plan, variant));
  const found = variants.map((variant, index) =>
    locate(sides[index] === undefined ? undefined : variant.list?.rows),
  );
  const held = found.map(rowsIn);
  const typeOf = (node: unknown): unknown => resolve(node)?.__typename;

  /** Whether the field lists rows of this type, going by the rows of all its variants. */
  function takes({ aim, list }: Variant, type?: string): Maybe {
    if (!type || !list?.rows || typeOf(list.rows[0]) === type) return true;
    const types = (fieldTypes[change.aims.indexOf(aim)] ??= [
      ...new Set(
        variants.flatMap((each) => (each.aim === aim && each.list?.rows?.map(typeOf)) || []),
      ),
    ].filter(Boolean));
    if (
      !types.length ||
      types.includes(type) ||
      aim.calls!.some((call) => call?.types.includes(type))
    )
      return true;
    return types.some((other) => world.shareSupertype(type, other)) ? undefined : false;
  }
  const fieldTypes: unknown[][] = [];

  // A count learns from the list with the same arguments that it already includes a row.
  const listed = new Map<string, ReadonlySet<Transition>>();
  const argumentsOf = ({ owner, args }: Variant): string => owner + JSON.stringify(args);
  variants.forEach((variant, index) => {
    if (sides[index] && !variant.raced && found[index]!.size)
      listed.set(argumentsOf(variant), held[index]!);
  });

  /** A MOVE that undoes one which failed finds its row at the target, and not in the list that a count counts. */
  const movedAlready = (row: Transition, count: Variant): boolean =>
    [...listed.values()].some((rows) => rows.has(row)) &&
    variants.some(
      (each, index) =>
        sides[index] === false &&
        !each.raced &&
        each.list?.rows?.length === count.list?.count &&
        !held[index]!.has(row) &&
        each.list?.rows &&
        argumentsOf(each) === argumentsOf(count),
    );

  function insert(rows: unknown[], entering: Transition[], verdict: Verdict): unknown[] {
    const { type, field } = plan.row ?? {};
    if (type !== "SORT") return insertAtEnd(rows, entering, type === "BOTTOM");
    const sorted = entering.map((row) => ({
      node: row.node,
      after: { ...resolve(row.node), ...row.after },
    }));
    const order = orderBy([sortKeyOf(plan.row!)], world);
    if (sorted.some(({ after }) => Number.isNaN(order(after, after)))) {
      throw new CacheUpdateError("MISSING_KEY", `mutationResult.${field!}`);
    }
    const values = rows.map(resolve);
    if (values.some((value) => value && Number.isNaN(order(value, value))))
      verdict.unsure = "unknown-order";
    return insertSorted(rows, values, sorted, order)[0];
  }

  return variants.map((variant, index): Verdict => {
    const { list, raced } = variant;
    const enters = sides[index];
    const present = found[index]!;
    if (enters === undefined) return { skip: "no-match" };
    if (!variant.args) return { unsure: "unreadable-key" };
    if (change.failure) return { unsure: change.failure };

    const verdict: Verdict = { skip: list ? "unaffected" : "not-a-list" };
    const whole = !!list?.rows && list.count === list.rows.length;
    const counts = !list?.rows || list.count !== undefined;
    const moving = new Set<Transition>();
    let counted = 0;

    for (const row of enters === null ? [] : change.rows) {
      const has = held[index]!.has(row);
      // A list that shows the row says where it is. Otherwise its earlier changes do.
      const earlier = has ? undefined : lastSide(row, variant);
      const echo = row.overlapped && plan.type === "ADD" && earlier !== undefined && !row.hold;
      if (enters ? has || earlier || echo : earlier === false) continue;
      if (!list?.rows && listed.size) {
        if (enters ? listed.get(argumentsOf(variant))?.has(row) : movedAlready(row, variant))
          continue;
      }
      if ((row.hold && (enters || !list?.rows)) || (row.contested && change.subscribed)) {
        verdict.unsure = row.hold ?? "conflict";
        if (!world.provisional) continue;
      }
      // Without the row in sight, a count that a query may have brought up to date cannot be judged.
      const blind = counts && !has && !whole && (raced || row.brought);
      if (blind) verdict.unsure = "race";
      else verdict.enters = enters!;
      const fit = has || takes(variant, row.type);
      if (fit) {
        moving.add(row);
        if (!blind && (enters || has || !whole)) counted++;
      } else if (fit === false) verdict.skip = "other-type";
      else verdict.unsure = "unknown-type";
    }
    if (!list) return verdict;

    if (list.rows) {
      let rows = splice(
        list.rows,
        present,
        (row, node) => !moving.has(row) && refreshed(row, node),
      );
      if (enters && moving.size) rows = insert(rows, [...moving], verdict);
      verdict.patch = { rows };
      if (list.edges && rows !== list.rows) {
        const known = cursorsOf(list, plan.ID, resolve);
        for (const { key, edges } of enters ? moving : []) {
          const edge = edges?.[0]?.edge;
          known.set(key, { edge, cursor: resolve(edge)?.cursor });
        }
        const edges = variants.flatMap(
          (each) => (each.aim === variant.aim && each.list?.edges?.[0]) || [],
        );
        const { patch, unsure } = connect(
          list,
          rows,
          (key) => known.get(key),
          edgeTypeOf(edges, resolve),
          plan.ID,
          world,
          false,
        );
        verdict.patch = patch;
        verdict.unsure ??= unsure;
      }
    }
    if (counted && list.count !== undefined) {
      verdict.patch = {
        ...verdict.patch,
        count: Math.max(0, list.count + (enters ? counted : -counted)),
      };
    }
    return verdict;
  });
}
