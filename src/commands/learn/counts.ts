// A count shows no rows, so it is explained by the rows that lists have shown.
import { only } from "../generate/types.js";
import type { RowsIn } from "./filters.js";
import { sizeOf, type Refusal, type Sample } from "./sample.js";
import { explore, isFilter, type Findings, type InputTypes } from "./study.js";
import { Table } from "./Table.js";

/** The lists under the same owners whose lengths are the count's answers. */
function listsBeside({ baselines, target }: Sample, lists: Findings[]): Findings[] {
  return lists.filter(({ sample }) => {
    const shared = [...baselines.values()].filter(
      ({ scope }) => scope && sample.baselines.has(scope),
    );
    return (
      sample.target.list.owner === target.list.owner &&
      shared.length > 1 &&
      shared.every(({ scope, count }) => sample.baselines.get(scope)?.rows.length === count)
    );
  });
}

export async function exploreCount(
  sample: Sample,
  tables: Table[],
  lists: Findings[],
  types: InputTypes,
): Promise<Findings | Refusal> {
  const { row } = sample.target.list;
  const baselines = [...sample.baselines.values()];
  const beside = only(
    listsBeside(sample, lists).filter(({ table }) => (row ?? table.type) === table.type),
  );
  const total = baselines.reduce((sum, answer) => sum + sizeOf(answer), 0);
  const table =
    beside?.table ??
    only(tables.filter(({ type, rows }) => (row ? type === row : rows.length === total)));
  const unexplained = {
    why: "it does not equal a number of rows that the lists have shown",
    needsDirective: true,
  };
  if (!table) return unexplained;
  if (beside && !beside.parent)
    for (const { scope } of baselines)
      if (!beside.sample.baselines.has(scope)) sample.baselines.delete(scope);
  const rowsBeside: RowsIn | undefined =
    beside && !beside.parent
      ? (scope) => beside.sample.baselines.get(scope)?.rows ?? []
      : undefined;
  const findings = await explore(sample, table, { echoes: [] }, types, rowsBeside);
  const { inputs, parent } = findings;
  // Where the schema does not name its rows, one number that matches may be chance.
  const isChance = !row && !beside && !parent && !inputs.some(isFilter) && !findings.filters.size;
  const hasDefault = inputs.some(
    (each) => isFilter(each) && (each.usualValue !== undefined || each.input.isRequired),
  );
  const isExplained = sample.baselines.has("")
    ? total === table.rows.length || hasDefault
    : !!(parent ?? rowsBeside);
  return isExplained && !isChance ? findings : unexplained;
}
