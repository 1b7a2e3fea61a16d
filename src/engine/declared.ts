// Declared lists: each variant is judged by its own arguments, and patched only where that is proof.
import { memo } from "../values.js";
import {
  locator,
  refreshed,
  rowsIn,
  splice,
  type Change,
  type Found,
  type Transition,
  type Variant,
  type World,
} from "./change.js";
import { isConnection } from "./edges.js";
import { effectOf, type Effect } from "./effects.js";
import { readVariant, type Reading } from "./reading.js";
import { rowDecider } from "./rows.js";
import type { Verdict } from "./verdict.js";

/** A variant, with what the change means for it. */
export interface Case {
  variant: Variant;
  reading: Reading;
  /** The changed rows that it holds, by index. */
  found: Found;
  held: ReadonlySet<Transition>;
  effects: Effect[];
  /** It holds every row of the server's list. */
  whole: boolean;
}

const UNAFFECTED: Verdict = { skip: "unaffected" };

function countOf({ variant, reading }: Case, effects: Effect[]): Verdict {
  const { count, paths } = variant.list!;
  if (count === undefined) return {};
  const changing = effects.filter(({ steady }) => !steady);
  if (!changing.length) return {};
  const doubt = changing.find(({ was, is }) => was === undefined || is === undefined);
  if (doubt) return doubt.doubt ?? { unsure: "unknown-before" };
  // A total ignores paging, but a bare count or an aggregate may count only the page.
  const { window } = reading;
  const paged = !window || window.offset || window.cursor || window.limit !== undefined;
  if (paged && (!window || (paths.count![0] ?? "aggregate") === "aggregate"))
    return { unsure: "unknown-page" };
  const gain = changing.reduce((sum, { was, is }) => sum + +is! - +was!, 0);
  return count + gain < 0 ? { unsure: "unknown-before" } : { patch: { count: count + gain } };
}

export function decideDeclared(variants: Variant[], change: Change, world: World): Verdict[] {
  const locate = locator(change, world);
  const rowsByType = new Map<string, Transition[]>();
  // Rows whose cached state a list contradicts. That state proves nothing about any count.
  const suspects = new Set<Transition>();

  const cases = variants.map((variant): Case | Verdict => {
    const { list, aim } = variant;
    const rule = aim.rule!;
    if (change.failure) return { unsure: change.failure };
    const rows = memo(rowsByType, rule.of, () =>
      change.rows.filter((row) => !row.repeat && world.isType(row.type, rule.of)),
    );
    if (!rows.length)
      return change.rows.some((row) => row.repeat) ? { skip: "repeat" } : UNAFFECTED;
    const reading = readVariant(rule, variant);
    if (typeof reading === "string") return { unsure: reading };

    const { window, growing } = reading;
    const whole =
      !!list?.rows &&
      !growing &&
      !!window &&
      !window.offset &&
      !window.cursor &&
      window.limit === undefined;
    const effects = rows.map((row) => effectOf(row, variant, reading, change, world));
    const untouched = effects.every(({ row, is }) => is === false && row.existed === false);
    const found = locate(untouched ? undefined : list?.rows);
    const held = rowsIn(found);
    for (const effect of effects) {
      const has = held.has(effect.row);
      // A raced page is judged by the row's states, since it may show either one.
      if (whole || (has && !variant.raced)) {
        if (effect.was === !has && !variant.raced) suspects.add(effect.row);
        if (effect.steady && effect.is === undefined) effect.is = has;
        if (effect.was === !has) effect.still = false;
        effect.was = has;
        effect.steady = effect.is === has;
        if (effect.doubt?.unsure === "unknown-before") effect.doubt = undefined;
      }
    }
    return { variant, reading, found, held, effects, whole };
  });

  const decideRows = rowDecider(
    cases.filter((each) => "variant" in each),
    change,
    world,
  );

  return cases.map((each): Verdict => {
    if (!("variant" in each)) return each;
    const { variant, found, held, whole } = each;
    const { list } = variant;
    const judged =
      whole || !suspects.size
        ? each.effects
        : each.effects.map((effect) =>
            suspects.has(effect.row) && !held.has(effect.row)
              ? { ...effect, was: undefined, steady: false }
              : effect,
          );
    const effects = judged.filter(({ was, is, steady, still, doubt }) => {
      if (doubt?.unsure === "unknown-filter") return true;
      return was === false && is === false
        ? false
        : !steady || !!list?.derived || (!!list?.rows && !still);
    });
    if (!effects.length && !found.size) return UNAFFECTED;
    const without = (leaves: (effect: Effect) => unknown): Verdict => {
      const leaving = new Set(effects.filter(leaves).map(({ row }) => row));
      const rows =
        list?.rows &&
        splice(list.rows, found, (row, node) => !leaving.has(row) && refreshed(row, node));
      return rows === list?.rows ? {} : decideRows.only(each, rows!);
    };
    if (!effects.length) return { skip: "unaffected", ...without(() => false) };
    if (!list) return { unsure: "unknown-shape" };

    const hold = effects.find(({ row }) => row.hold && row.after)?.row.hold;
    const racing = variant.raced && !whole;
    const doubt: Verdict | undefined = hold
      ? { unsure: hold }
      : effects.find(({ is, doubt }) => is === undefined || doubt?.unsure === "unknown-filter")
          ?.doubt;
    if (doubt || (racing && !world.provisional)) {
      return { ...without(({ is }) => is === false), unsure: "race", ...doubt };
    }

    // Rows that only leave a whole array need no order, and no neighbours.
    const plain = whole && !isConnection(list) && effects.every(({ is }) => !is);
    const rows = plain ? without(() => true) : list.rows ? decideRows.all(each, effects) : {};
    const count = racing ? {} : countOf(each, effects);
    const gain = effects.reduce((sum, { was, is }) => sum + +is! - +was!, 0);
    const cause = rows.unsure ? rows : count.unsure ? count : undefined;
    const verdict: Verdict = {
      patch: count.patch ? { ...rows.patch, ...count.patch } : rows.patch,
      unsure: cause?.unsure ?? (list.derived ? "unknown-shape" : undefined),
      field: cause ? cause.field : list.derived,
      skip: "unaffected",
      enters: gain && !racing ? gain > 0 : undefined,
    };
    if (racing) verdict.unsure = "race";
    if (effects.some(({ row }) => row.contested)) verdict.unsure = "conflict";
    return verdict;
  });
}
