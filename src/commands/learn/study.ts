// Puts together all that the answers show about one list.
import type { GraphQLNamedType } from "graphql";
import { ID_ENDING } from "../../core/conventions/conventions.js";
import { stemOf } from "../../core/conventions/names.js";
import { only, referencesTo } from "../generate/types.js";
import { asFields, lastOf, toArray, type Fields } from "../../core/model/values.js";
import { orderBy } from "../../rules/reading/order.js";
import { learnBlanks, type LearnedInput } from "./blanks.js";
import { findUnseen, fitCondition, type Condition, type Unseen } from "./conditions.js";
import { Experiment, runExperiments, type RowsIn } from "./filters.js";
import type { FilterTypes, LearnedFilter } from "./filterTypes.js";
import { labelOf, leavesIn, type Input } from "./inputs.js";
import { learnOrders, type OrderSetting } from "./orders.js";
import type { LearnedOrder, OrderTypes } from "./orderTypes.js";
import { isNamedAsTotal, pagingInputsOf, type Paging } from "./paging.js";
import { askWith, filledIn, isWhole, type Refusal, type Sample } from "./sample.js";
import { cellOf, distinct, Table, type TableColumn } from "./Table.js";
import { isUsedIn } from "./usage.js";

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
  /** The server keeps its usual order only with no filter, since a filter makes it read an index. */
  ordersOnlyUnfiltered?: boolean;
  /** The generated inputs that were understood. */
  filters: Map<Input, LearnedFilter>;
  orderInput?: { input: Input; reading: LearnedOrder };
  /** The rows that the list has been seen to have. */
  members: Fields[];
}

/** What has been learned of the server's input types, for all its lists. */
export interface InputTypes {
  filters: FilterTypes;
  orders: OrderTypes;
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
  table.rows.filter((row) => !parent || toArray(cellOf(row, parent)).map(String).includes(scope));

/** The schema's relation to the owner comes first. Any other column must have told two owners apart. */
function findParent(sample: Sample, table: Table): TableColumn | undefined {
  const { target, prober, baselines } = sample;
  const { isOnQuery, owner } = target.list;
  const ownerName = isOnQuery
    ? (prober.route.idInput?.name ?? "").replace(ID_ENDING, "")
    : owner.name;
  const isProposed = ({ related, path: [field = ""], kind }: TableColumn): boolean =>
    kind === "id" &&
    (related === owner || stemOf(field.replace(ID_ENDING, "")) === stemOf(ownerName));
  const isOwned = (row: Fields, column: TableColumn, scope: string): boolean =>
    toArray(cellOf(row, column)).map(String).includes(scope);
  const fits = table.columns.filter(
    (column) =>
      column.name !== table.key &&
      (isOnQuery ? !column.isList : column.kind === "id" && (column.related ?? owner) === owner) &&
      [...baselines.values()].every(({ scope, rows, count }) =>
        count === undefined
          ? rows.every((row) => isOwned(row, column, scope))
          : rowsUnder(table, column, scope).length === count,
      ),
  );
  const ofRelations = fits.filter(
    (column) => isProposed(column) || hasRelationBeside(column, owner, table),
  );
  return only(ofRelations) ?? (filledIn(sample).length > 1 ? only(fits) : undefined);
}

/** Whether a column such as `authorId` has a relation `author` to the owner beside it. */
const hasRelationBeside = (
  { name }: TableColumn,
  owner: GraphQLNamedType,
  { type }: Table,
): boolean =>
  referencesTo(type, owner).some(
    (field) => field.name !== name && field.name === name.replace(ID_ENDING, ""),
  );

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
    { length: filters.length + orderInputs.length > 1 ? MIXED_CALLS : 0 },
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
  await askWith(sample, calls);
}

/** The known rows that the list would have if it had no condition of its own. */
function rowsLeftOut({ sample, table, parent, members, orders, inputs }: Findings): {
  rows: Fields[];
  areAllLast: boolean;
} {
  const isMember = new Set(members);
  // With no argument, a tree's list has only its roots.
  const isBelowRoot = (row: Fields): boolean =>
    inputs.some(
      ({ meaning, usualValue }) =>
        usualValue === null &&
        meaning.kind === "comparison" &&
        cellOf(row, meaning.column) !== null,
    );
  const keys = orders[0]?.keys?.map(({ compare, ...key }) => key);
  const order = keys && orderBy(keys, asFields);
  const found = [...sample.baselines.values()].flatMap((baseline) => {
    const absent =
      baseline.scope && !parent
        ? []
        : rowsUnder(table, parent, baseline.scope).filter(
            (row) => !isMember.has(row) && !isBelowRoot(row),
          );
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

/** A fixed condition reads only a field that clients fetch already: one that they select, or one in `tested`. */
function withCondition(findings: Findings, tested: ReadonlySet<string>): Findings | Refusal {
  const { members, table, sample } = findings;
  const { rows, areAllLast } = sample.table
    ? rowsLeftOut(findings)
    : { rows: [], areAllLast: false };
  if (areAllLast && rows.length && !findings.paging.total)
    return {
      why: "the rows that it leaves out all come last, so a limit explains that as well as a condition",
    };
  const readable = table.columns.filter(
    (column) => column.isSelected || tested.has(`${table.type.name}.${column.name}`),
  );
  const condition = rows.length
    ? fitCondition(members, rows, readable, ["values", "null"])
    : undefined;
  if (condition && "why" in condition) return condition;
  const unseen = findUnseen(
    members,
    findings.filters.size ? [] : readable.filter(({ isSelected }) => isSelected),
  ).filter(({ column }) => column.name !== condition?.column.name);
  return { ...findings, condition, unseen };
}

/** Tries every input that the documents use. `rowsIn` is given for a count whose rows only a list beside it shows. */
export async function explore(
  sample: Sample,
  table: Table,
  paging: Paging,
  types: InputTypes,
  rowsBeside?: RowsIn,
): Promise<Findings> {
  const { prober, target, baselines } = sample;
  const parent = baselines.has("") ? undefined : findParent(sample, table);
  const rowsIn: RowsIn = sample.table
    ? (scope) => baselines.get(scope)?.rows ?? []
    : (rowsBeside ?? ((scope) => rowsUnder(table, parent, scope)));
  const taken = [...pagingInputsOf(paging), prober.route.idInput];
  const used = leavesIn(prober.inputs).filter(
    (input) => !taken.includes(input) && isUsedIn(target, input),
  );
  const experiments = used
    .filter(({ form }) => !form)
    .sort((a, b) => a.path.length - b.path.length)
    .slice(0, MAX_INPUTS)
    .map((input) => new Experiment(input, sample, table, rowsIn));
  await runExperiments(experiments, sample);
  const inputs = await learnBlanks(experiments, sample);
  const orders = sample.table ? await learnOrders(sample, table, orderInputsOf(inputs)) : [];
  const understood = experiments.filter((_, index) => inputs[index]?.meaning.kind !== "unknown");
  const members = distinct([
    ...[...baselines.keys()].flatMap(rowsIn),
    ...understood.flatMap(({ answers }) => answers.flatMap(({ rows }) => rows)),
  ]);
  const findings: Findings = {
    sample,
    table,
    paging,
    inputs,
    orders,
    parent,
    members,
    unseen: [],
    filters: new Map(),
  };
  for (const input of used) {
    const { form } = input;
    if (form?.kind === "filter")
      findings.filters.set(input, await types.filters.learn(input, form, sample, table, rowsIn));
    const reading =
      form?.kind === "order" &&
      sample.table &&
      !findings.orderInput &&
      (await types.orders.learn(input, form, sample, table));
    if (reading) findings.orderInput = { input, reading };
  }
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
export function conclude(findings: Findings, tested: ReadonlySet<string>): Findings | Refusal {
  const { sample, members, parent, paging } = findings;
  const { route, answers } = sample.prober;
  if (!members.length) return { why: "it has no rows. Add some to the database" };
  if (route.idInput && !route.owner && !parent)
    return {
      why: `its rows have no field for \`${labelOf(route.idInput)}\``,
      needsDirective: true,
    };
  if (!sample.baselines.has("") && !parent && filledIn(sample).length < 2)
    return { why: "its rows do not say whose they are", needsDirective: true };
  const falseTotal = Object.keys(answers[0]?.parts ?? {}).find(isNamedAsTotal);
  if (falseTotal && !paging.total)
    return { why: `\`${falseTotal}\` is not the number of its rows` };
  const cut = !parent && !paging.limit && !paging.total && sharedLengthOf(sample);
  if (cut)
    return { why: `several owners have just ${cut} rows, so it may stop there. Give one more` };
  return withCondition(findings, tested);
}
