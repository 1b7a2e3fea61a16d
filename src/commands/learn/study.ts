// Puts together all that the answers show about one list.
import { only } from "../generate/types.js";
import { memo } from "../../core/model/tables.js";
import { asFields, lastOf, type Fields } from "../../core/model/values.js";
import { orderBy } from "../../rules/reading/order.js";
import { learnBlanks, type LearnedInput } from "./blanks.js";
import { findUnseen, fitCondition, type Condition, type Unseen } from "./conditions.js";
import { Experiment, runExperiments, type RowsIn } from "./filters.js";
import { labelOf, leavesIn, type Input } from "./inputs.js";
import { learnOrders, type OrderSetting } from "./orders.js";
import { isNamedAsTotal, pagingInputsOf, type Paging } from "./paging.js";
import { askWith, filledIn, isWhole, type Refusal, type Sample } from "./sample.js";
import { cellOf, distinct, Table, type TableColumn } from "./Table.js";
import { isGivenBy } from "./usage.js";

/** With fewer rows, too many readings fit by chance. */
const MIN_ROWS = 5;
const MAX_INPUTS = 150;
const MIXED_CALLS = 8;

export interface Findings {
  sample: Sample;
  table: Table;
  paging: Paging;
  inputs: LearnedInput[];
  orders: OrderSetting[];
  /** The column that holds the owner's key, or the id that the list requires. */
  parent?: TableColumn;
  condition?: Condition;
  unseen: Unseen[];
  /** Two tests in one input object did not both apply, so such a pair is unsure. */
  testsAloneOnly?: boolean;
  /** The rows that the list has been seen to have. */
  members: Fields[];
}

export const orderInputsOf = (inputs: LearnedInput[]): Map<Input, unknown[]> =>
  new Map(
    inputs.flatMap(({ input, meaning }) =>
      meaning.kind === "order" ? [[input, meaning.choices]] : [],
    ),
  );

export const isFilter = ({ meaning }: LearnedInput): boolean =>
  meaning.kind === "comparison" || meaning.kind === "conditions";

const rowsUnder = (table: Table, parent: TableColumn | undefined, scope: string): Fields[] =>
  table.rows.filter((row) => !parent || String(cellOf(row, parent)) === scope);

function findParent(sample: Sample, table: Table): TableColumn | undefined {
  const { list } = sample.target;
  const fits = table.columns.filter(
    (column) =>
      !column.isList &&
      column.name !== table.key &&
      (list.isOnQuery || (column.kind === "id" && (column.related ?? list.owner) === list.owner)) &&
      [...sample.baselines.values()].every(({ scope, rows, count }) =>
        count === undefined
          ? rows.every((row) => String(cellOf(row, column)) === scope)
          : rowsUnder(table, column, scope).length === count,
      ),
  );
  return only(fits);
}

/** Tries inputs together, since each has so far been tried alone. */
async function askMixed(
  { sample, inputs, orders, paging }: Findings,
  experiments: Experiment[],
): Promise<void> {
  const filters = experiments.filter((experiment) =>
    inputs.some((each) => each.input === experiment.input && isFilter(each)),
  );
  const nth = <T>(items: T[], index: number): T[] => items.slice(index % items.length).slice(0, 1);
  const orderInputs = [...orderInputsOf(inputs).keys()];
  const calls = Array.from(
    { length: filters.length + orderInputs.length ? MIXED_CALLS : 0 },
    (_, index) => [
      ...[...nth(filters, index), ...nth(filters, index * 2 + 1)].flatMap(
        ({ input, tried }, place) =>
          nth([...tried.values()], (index >> 1) + place).map(
            ({ value }) => [input, value] as const,
          ),
      ),
      ...nth(orders, index).flatMap(({ values }) =>
        orderInputs
          .map((input, at) => [input, values[at]] as const)
          .filter(([, value]) => value !== undefined),
      ),
      ...(paging.limit && index % 2 ? [[paging.limit, 3] as const] : []),
    ],
  );
  // Some servers join the operators in one object with "or".
  const byObject = new Map<string, Experiment[]>();
  for (const each of filters)
    memo(byObject, each.input.path.slice(0, -1).join(), () => []).push(each);
  const pairs = [...byObject.values()]
    .filter(({ length }) => length > 1)
    .map((group) =>
      group
        .slice(0, 2)
        .flatMap(({ input, tried }, place) =>
          nth([...tried.values()], place).map(({ value }) => [input, value] as const),
        ),
    );
  await askWith(sample, [...calls, ...pairs]);
}

/** The known rows that the list would have if it had no condition of its own. */
function rowsLeftOut({ sample, table, parent, members, orders }: Findings): {
  rows: Fields[];
  areAllLast: boolean;
} {
  const isMember = new Set(members);
  const keys = orders[0]?.keys?.map(({ compare, ...key }) => key);
  const order = keys && orderBy(keys, asFields);
  const found = [...sample.baselines.values()].flatMap((baseline) => {
    const absent =
      baseline.scope && !parent
        ? []
        : rowsUnder(table, parent, baseline.scope).filter((row) => !isMember.has(row));
    const placed = absent.map((row) => ({
      row,
      isLast: !order || !(order.estimate(row, lastOf(baseline.rows)) < 0),
    }));
    return isWhole(baseline, sample) ? placed : placed.filter(({ isLast }) => !isLast);
  });
  return {
    rows: found.map(({ row }) => row),
    areAllLast: !!order && found.every(({ isLast }) => isLast),
  };
}

function withCondition(findings: Findings): Findings | Refusal {
  const { members, table, sample } = findings;
  const { rows, areAllLast } = sample.table
    ? rowsLeftOut(findings)
    : { rows: [], areAllLast: false };
  if (areAllLast && rows.length && !findings.paging.total)
    return {
      why: "the rows that it leaves out all come last, so a limit explains that as well as a condition",
    };
  const condition = rows.length ? fitCondition(members, rows, table.columns) : undefined;
  if (condition && "why" in condition) return condition;
  const unseen = findUnseen(members, table).filter(
    ({ column }) => column.name !== condition?.column.name,
  );
  return { ...findings, condition, unseen };
}

/** Tries every input that the documents use. `rowsIn` is given for a count whose rows only a list beside it shows. */
export async function explore(
  sample: Sample,
  table: Table,
  paging: Paging,
  rowsBeside?: RowsIn,
): Promise<Findings> {
  const { prober, target, baselines } = sample;
  const parent = baselines.has("") ? undefined : findParent(sample, table);
  const rowsIn: RowsIn = sample.table
    ? (scope) => baselines.get(scope)?.rows ?? []
    : (rowsBeside ?? ((scope) => rowsUnder(table, parent, scope)));
  const taken = [...pagingInputsOf(paging), prober.route.idInput];
  const experiments = leavesIn(prober.inputs)
    .filter(
      (input) =>
        !taken.includes(input) &&
        target.routes.some((route) => route.slice(-1).some((step) => isGivenBy(input, step))),
    )
    .sort((a, b) => a.path.length - b.path.length)
    .slice(0, MAX_INPUTS)
    .map((input) => new Experiment(input, sample, table, rowsIn));
  await runExperiments(experiments, sample);
  const inputs = await learnBlanks(experiments, sample);
  const orders = sample.table ? await learnOrders(sample, orderInputsOf(inputs)) : [];
  const understood = experiments.filter((_, index) => inputs[index]?.meaning.kind !== "unknown");
  const members = distinct([
    ...[...baselines.keys()].flatMap(rowsIn),
    ...understood.flatMap(({ answers }) => answers.flatMap(({ rows }) => rows)),
  ]);
  const findings = { sample, table, paging, inputs, orders, parent, members, unseen: [] };
  await askMixed(findings, experiments);
  return findings;
}

/** A round number of rows that several owners reach, and that none passes. */
function sharedLengthOf(sample: Sample): number | undefined {
  const [longest = 0, next] = filledIn(sample)
    .map(({ rows }) => rows.length)
    .sort((a, b) => b - a);
  return longest === next && longest % 5 === 0 ? longest : undefined;
}

/** Call it once every list has been explored, so that it knows of all the rows that this one leaves out. */
export function conclude(findings: Findings): Findings | Refusal {
  const { sample, members, parent, paging } = findings;
  const { route, answers } = sample.prober;
  if (!members.length) return { why: "it has no rows. Add some to the database" };
  if (members.length < MIN_ROWS)
    return { why: `it has too few rows (${members.length}). Add some, up to ${MIN_ROWS} or more` };
  if (!sample.baselines.has("") && filledIn(sample).length < 2)
    return { why: "only one owner has rows. Add rows to another" };
  if (route.idInput && !route.owner && !parent)
    return { why: `no field explains \`${labelOf(route.idInput)}\`` };
  const falseTotal = Object.keys(answers[0]?.parts ?? {}).find(isNamedAsTotal);
  if (falseTotal && !paging.total)
    return { why: `\`${falseTotal}\` is not the number of its rows` };
  const cut = !parent && !paging.limit && !paging.total && sharedLengthOf(sample);
  if (cut)
    return { why: `several owners have just ${cut} rows, so it may stop there. Give one more` };
  return withCondition(findings);
}
