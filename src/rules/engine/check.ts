// Each fetched variant is the server's own answer, and so a test of its rule. Each value is tested once.
import type { Locate } from "../../core/engine/locate.js";
import { fieldsBefore, rowKeyOf, type RowChange } from "../../core/model/row.js";
import type { Fields } from "../../core/model/values.js";
import { storedRowsOf } from "../../core/model/variant.js";
import { PROVED, type Proof } from "../../core/model/verdict.js";
import { findDisorder, orderBy } from "../reading/order.js";
import type { Reading } from "../reading/reading.js";
import { withRuleWarnings } from "../warnings/index.js";
import { namesOwner, passesFilter } from "./effects.js";
import type { Contradiction } from "./Evidence.js";
import type { DeclaredVariant } from "./extent.js";
import type { CacheView } from "./view.js";

type Rows = (Fields | undefined)[];
type Finding = [by: Contradiction["by"], index: number];

/** A list is doubted for its own rows. A count is doubted for those of any list that it may count. */
const listKeyOf = ({ field }: DeclaredVariant, key: string): string =>
  `${field.type}.${field.path.join(".")} ${key}`;
const countKeyOf = ({ field }: DeclaredVariant, key: string): string =>
  `${field.type} ${field.rule.of} ${key}`;

function learnFromNulls(rows: Rows, of: string, { nulls }: Reading, view: CacheView): void {
  for (const name of nulls)
    if (rows.some((row) => row?.[name] != null)) view.evidence.nullIsNoTest.add(`${of}.${name}`);
}

function faultOf(
  row: Fields,
  variant: DeclaredVariant,
  reading: Reading,
  view: CacheView,
): Contradiction["by"] | undefined {
  const { of, parent } = variant.field.rule;
  if (row.__typename && !view.isType(row.__typename, of)) return "type";
  // An array of owners is a list itself, and may be older than this one.
  const owner = parent && !Array.isArray(row[parent]) ? row[parent] : undefined;
  if (namesOwner(owner, variant.owner, view) === false) return "owner";
  return passesFilter(row, variant, reading, view).value === false ? "filter" : undefined;
}

function findFault(
  rows: Rows,
  variant: DeclaredVariant,
  reading: Reading,
  view: CacheView,
): Finding | undefined {
  for (const [index, row] of rows.entries()) {
    const by = row && faultOf(row, variant, reading, view);
    if (by) return [by, index];
  }
  const index = reading.sort?.length ? findDisorder(rows, orderBy(reading.sort, view.resolve)) : -1;
  return index < 0 ? undefined : ["order", index];
}

/** Tests a variant that has not been tested, as it was before the change, and notes what it shows. */
export function checkRule(
  variant: DeclaredVariant,
  reading: Reading,
  view: CacheView,
  locate: Locate,
  ID: string,
): void {
  const { list, field, freshness } = variant;
  const { evidence, atRest } = view;
  const stored = storedRowsOf(list);
  if (!atRest || !stored || freshness !== "before" || evidence.isChecked(variant)) return;
  const nodes = list?.rows ?? [];
  const changed = locate(nodes);
  const before = (row: RowChange | undefined): Fields | undefined => row && fieldsBefore(row);
  const rows = nodes.map((node, index) => before(changed.get(index)) ?? atRest(node));
  learnFromNulls(rows, field.rule.of, reading, view);

  const [by, index = 0] = findFault(rows, variant, reading, { ...view, resolve: atRest }) ?? [];
  if (!by) return evidence.markChecked(variant, stored);
  const key = by === "order" ? reading.listKey : reading.filterKey;
  const contradiction = { by, field, args: reading.args, row: rowKeyOf(nodes[index], ID) ?? "" };
  evidence.contradict(listKeyOf(variant, key), contradiction);
  evidence.contradict(countKeyOf(variant, key), contradiction);
}

/** Whether the rule may be trusted for the variant's arguments. */
export function proveRule(variant: DeclaredVariant, reading: Reading, view: CacheView): Proof {
  const { evidence } = view;
  if (withRuleWarnings(({ isRefuted }) => isRefuted(evidence, variant.field.rule)))
    return { reason: "rule-contradicted" };
  if (!evidence.contradictions.size) return PROVED;
  const evidenceKeyOf = variant.list?.rows ? listKeyOf : countKeyOf;
  const [byRows, byOrder] = [reading.filterKey, reading.listKey].map((key) =>
    evidence.contradictions.get(evidenceKeyOf(variant, key)),
  );
  if (byRows && byRows.by !== "order") return { reason: "rule-contradicted" };
  return byOrder ? { reason: "order-contradicted" } : PROVED;
}
