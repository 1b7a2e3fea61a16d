// Does a change to one row reach a variant through its other rows' relations?
import type { DeclaredChange } from "../../core/model/change.js";
import { fieldsBefore, keeps, type RowChange } from "../../core/model/row.js";
import type { Step } from "../../core/model/step.js";
import { memo } from "../../core/model/tables.js";
import { isPlain, lastOf, toArray, type Fields } from "../../core/model/values.js";
import { pathsOf, type Path } from "../reading/paths.js";
import { readArguments, type Reading } from "../reading/reading.js";
import { passesFilter } from "./effects.js";
import type { DeclaredVariant } from "./extent.js";
import type { CacheView } from "./view.js";

const relatedPaths = new WeakMap<Reading, Path[]>();

/** A real row may take a filter down branches that the stand-in did not. */
function findRelatedPaths(variant: DeclaredVariant, reading: Reading, view: CacheView): Path[] {
  const row = view.resolve(variant.list?.rows?.[0]);
  const seen = (row && passesFilter(row, variant, reading, view).related) ?? [];
  return [...pathsOf(reading), ...seen].filter((path) => path.length > 1);
}

/** Where a path leads, as far as one row shows. */
type PathEnd = { kind: "scalar" | "unknown" } | { kind: "to-one" | "to-many"; type: unknown };

function targetOf(path: Path, sample: Fields | undefined, view: CacheView): PathEnd {
  let holder = sample;
  let kind: "to-one" | "to-many" = "to-one";
  for (const key of path.slice(0, -1)) {
    const stored = holder?.[key];
    if (Array.isArray(stored)) kind = "to-many";
    const [value] = toArray(stored);
    if (value == null) return { kind: "unknown" };
    if (!isPlain(value)) return { kind: "scalar" };
    holder = view.resolve(value);
  }
  return { kind, type: holder?.__typename };
}

function mayChange(
  row: RowChange,
  field: string,
  target: PathEnd,
  step: Step,
  isOwnType: boolean,
): boolean {
  if (target.kind === "scalar" || row.arrival === "repeat") return false;
  if ("type" in target && target.type !== row.type) return false;
  if (target.kind === "to-many") return true;
  if (target.kind === "unknown") {
    if (!(field in fieldsBefore(row) || field in row.fields)) return false;
    if (!isOwnType) return true;
    if (field === step.ID) return false;
  }
  // No older row refers to a new one without an edit of its own.
  if (row.before.state === "absent") return false;
  return row.after.state === "removed" || (field !== step.ID && !keeps(row, field, step));
}

export function readsChangedRow(
  variant: DeclaredVariant,
  { rows, step }: DeclaredChange,
  view: CacheView,
  sampleOf: (type: string) => Fields | undefined,
): boolean {
  const { args, fetchedWith, field, list } = variant;
  const reading = args && readArguments(field.rule, fetchedWith?.first ?? args);
  if (!reading) return false;
  const known = relatedPaths.get(reading);
  const find = (): Path[] => findRelatedPaths(variant, reading, view);
  const paths = known ?? (list?.rows?.length === 0 ? find() : memo(relatedPaths, reading, find));
  if (!paths.length) return false;
  const first = view.resolve(list?.rows?.[0]);
  const targets = paths.map((path) => targetOf(path, first ?? sampleOf(field.rule.of), view));
  if (targets.every(({ kind }) => kind === "scalar")) relatedPaths.set(reading, []);
  return targets.some((target, index) =>
    rows.some((row) =>
      mayChange(
        row,
        lastOf(paths[index] ?? []) ?? "",
        target,
        step,
        view.isType(row.type, field.rule.of),
      ),
    ),
  );
}
