// Tests what a filter input's shape proposes. Each type of operators is tested once, and serves every list that takes it.
import { runInThisContext } from "node:vm";
import type { GraphQLNamedType } from "graphql";
import { plainOrder } from "../../core/engine/order.js";
import { isString, type Fields } from "../../core/model/values.js";
import type { Operator } from "../../rules/dialects/logic.js";
import * as operators from "../../rules/dialects/operators.js";
import { where, type WhereForm } from "../../rules/dialects/where.js";
import { inputsOf, isMany, typeOf, type Typed } from "../generate/types.js";
import { asValueOf } from "./comparisons.js";
import type { RowsIn } from "./filters.js";
import type { FilterForm } from "./forms.js";
import type { Input } from "./inputs.js";
import { proposalFor, type Operand } from "./operatorNames.js";
import type { Answer } from "./Prober.js";
import { askWith, filledIn, isWhole, type Sample } from "./sample.js";
import { cellOf, comparable, distinct, type Table, type TableColumn } from "./Table.js";

/** The argument of `where`, with each operator as source. */
export type LearnedFilter = Omit<WhereForm, "operators"> & { operators: Record<string, string> };

/** One filter that was sent, with the server's answers. It has none if the server refused it. */
interface Probe {
  filter: Fields;
  answers: Answer[];
}

/** For each operator that the server accepted, the readings that no answer contradicts. */
type Survivors = Map<string, string[]>;

const compile = (source: string): Operator =>
  (runInThisContext(`(op) => ${source}`) as (op: typeof operators) => Operator)(operators);

/** From the middle, so that a test splits the rows and lies on a boundary. */
function middleValuesOf(column: TableColumn, rows: Fields[]): unknown[] {
  const cells = distinct(rows.map((row) => cellOf(row, column))).filter((cell) => cell !== null);
  cells.sort((a, b) => plainOrder(comparable(a, column), comparable(b, column)));
  return cells.slice(Math.floor((cells.length - 1) / 2)).slice(0, 2);
}

/** A text that no server can take for a pattern, and that is long enough to cut. */
const plainTextOf = (value: unknown, column: TableColumn): string | undefined =>
  column.kind === "text" && isString(value) && /^[\w ]{2,}$/.test(value) ? value : undefined;

function operandsFor(
  operand: Operand,
  operator: Typed,
  column: TableColumn,
  rows: Fields[],
): unknown[] {
  const values = middleValuesOf(column, rows).map((cell) => asValueOf(typeOf(operator), cell));
  const [value] = values;
  const text = plainTextOf(value, column);
  const isFlag = typeOf(operator).name === "Boolean";
  if (
    value === undefined ||
    isMany(operator) !== (operand === "values") ||
    inputsOf(operator).length
  )
    return [];
  switch (operand) {
    case "value":
      return text ? [text, text.slice(1)] : [value];
    case "bound":
      return column.kind === "number" || column.kind === "time" ? [value] : [];
    case "values":
      return [values];
    case "flag":
      return isFlag ? [true, false] : [];
    case "identity":
      return isFlag ? [null, ...(column.type.name === "Boolean" ? [true, false] : [])] : [];
    case "pattern":
      return text ? [`${text.slice(0, -1)}%`, text.slice(1)] : [];
    case "part":
      return text ? [text.slice(0, -1), text.slice(1)] : [];
  }
}

/** The study of one filter input, on one list. */
class FilterStudy {
  private readonly rows: Fields[];

  constructor(
    private readonly input: Input,
    private readonly form: FilterForm,
    private readonly sample: Sample,
    private readonly table: Table,
    private readonly rowsIn: RowsIn,
  ) {
    this.rows = filledIn(sample).flatMap(({ scope }) => rowsIn(scope));
  }

  /** Of the columns that take one type of operators, that which has a null tells the most, and then that with the most values. */
  async testOperators(types: GraphQLNamedType[]): Promise<Survivors[]> {
    const tries = types.flatMap((type) => {
      const [column] = this.columnsOf(this.form.tests.filter((field) => typeOf(field) === type));
      return inputsOf({ name: "", type }).flatMap((operator) => {
        const proposal = proposalFor(operator.name);
        const operands =
          column && proposal ? operandsFor(proposal.operand, operator, column, this.rows) : [];
        return operands.map((operand) => ({
          type,
          name: operator.name,
          filter: { [column?.name ?? ""]: { [operator.name]: operand } },
        }));
      });
    });
    const probes = await this.ask(tries.map(({ filter }) => this.grouped(filter)));
    return types.map((type) => {
      const answered = tries.flatMap((each, index) =>
        each.type === type && probes[index]?.answers.length
          ? { ...each, probe: probes[index] }
          : [],
      );
      const survivorsOf = (name: string): string[] =>
        (proposalFor(name)?.readings ?? []).filter((reading) =>
          answered.every(
            (each) =>
              each.name !== name ||
              this.agrees({ group: this.form.group, operators: { [name]: reading } }, each.probe),
          ),
        );
      return new Map(
        distinct(answered.map(({ name }) => name)).map((name) => [name, survivorsOf(name)]),
      );
    });
  }

  /** The fields whose plain value tests equality. */
  async testPlainFields(): Promise<string[]> {
    const tries = this.columnsOf(this.form.plain).flatMap((column) => {
      const field = this.form.plain.find(({ name }) => name === column.name) as Typed;
      return operandsFor("value", field, column, this.rows).map((value) => ({
        [column.name]: value,
      }));
    });
    const probes = await this.ask(tries);
    return distinct(tries.flatMap((filter) => Object.keys(filter))).filter((name) =>
      probes.every(
        (probe) =>
          !(name in probe.filter) ||
          (probe.answers.length && this.agrees({ operators: {}, plain: [name] }, probe)),
      ),
    );
  }

  /** Adds AND and OR to a reading, and what it is unsure of. */
  async testLogic(known: LearnedFilter): Promise<LearnedFilter> {
    const { and, or } = this.form;
    const [first, second = first] = this.simpleTestsOf(known);
    const range = this.rangeOf(known);
    const pair = first && second ? [first, second] : undefined;
    const wanted: (Fields | undefined)[] = [
      and && pair && { [and.name]: pair },
      or && pair && { [or.name]: pair },
      range,
    ];
    const probes = await this.ask(wanted.flatMap((filter) => (filter ? [filter] : [])));
    const [withAnd, withOr, withRange] = wanted.map((each) =>
      probes.find(({ filter }) => filter === each),
    );
    const holds = (probe: Probe | undefined, names: Partial<LearnedFilter>): boolean =>
      !!probe?.answers.length && this.agrees({ ...known, ...names }, probe);
    return {
      ...known,
      and: holds(withAnd, { and: and?.name }) ? and?.name : undefined,
      or: holds(withOr, { or: or?.name }) ? or?.name : undefined,
      unsure: holds(withRange, {}) ? ["null"] : ["null", "several"],
    };
  }

  private simpleTestsOf({ operators: known, plain = [], except = [] }: LearnedFilter): Fields[] {
    const equals = Object.keys(known).find((name) => known[name] === "op.equals") ?? "";
    const fields = [
      ...this.form.plain.filter(({ name }) => plain.includes(name)),
      ...this.form.tests,
    ];
    return this.columnsOf(fields.filter(({ name }) => !except.includes(name))).flatMap((column) => {
      const field = fields.find(({ name }) => name === column.name) as Typed;
      const operator = inputsOf(field).find(({ name }) => name === equals);
      const values = middleValuesOf(column, this.rows).map((cell) =>
        asValueOf(typeOf(operator ?? field), cell),
      );
      if (plain.includes(column.name)) return values.map((value) => ({ [column.name]: value }));
      return operator
        ? values.map((value) => this.grouped({ [column.name]: { [equals]: value } }))
        : [];
    });
  }

  /** Some servers join the operators on one field with OR, and then this keeps every row. */
  private rangeOf({ operators: known }: LearnedFilter): Fields | undefined {
    const names = ["op.atLeast", "op.atMost"].flatMap(
      (reading) => Object.keys(known).find((name) => known[name] === reading) ?? [],
    );
    const column = this.columnsOf(this.form.tests).find(({ kind }) => kind === "number");
    const bounds = inputsOf(
      this.form.tests.find(({ name }) => name === column?.name) ?? this.input,
    ).filter(({ name }) => names.includes(name));
    const [value, other] = column ? middleValuesOf(column, this.rows) : [];
    if (!column || bounds.length < 2 || other === undefined) return undefined;
    return this.grouped({
      [column.name]: Object.fromEntries(
        bounds.map((bound) => [bound.name, asValueOf(typeOf(bound), value)]),
      ),
    });
  }

  private columnsOf(fields: Typed[]): TableColumn[] {
    const scoreOf = (column: TableColumn): number => {
      const cells = distinct(this.rows.map((row) => cellOf(row, column)));
      return cells.length + (cells.includes(null) && cells.length > 1 ? this.rows.length : 0);
    };
    const columns = this.table.columns.filter(
      ({ name, isList }) => !isList && fields.some((field) => field.name === name),
    );
    return columns.sort((a, b) => scoreOf(b) - scoreOf(a));
  }

  private grouped(tests: Fields): Fields {
    return this.form.group ? { [this.form.group]: tests } : tests;
  }

  private async ask(filters: Fields[]): Promise<Probe[]> {
    const { input, form, sample } = this;
    const answers = await askWith(
      sample,
      filters.map((filter) => [[input, form.column ? filter[form.column] : filter]]),
    );
    return filters.map((filter, index) => ({ filter, answers: answers[index] ?? [] }));
  }

  private agrees(reading: LearnedFilter, { filter, answers }: Probe): boolean {
    const compiled = Object.entries(reading.operators).map(
      ([name, source]) => [name, compile(source)] as const,
    );
    const passes = where({ ...reading, operators: Object.fromEntries(compiled) });
    return answers.every((answer) => {
      const known = this.rowsIn(answer.scope);
      const [sure, possible] = [
        known.filter((row) => passes(row, filter)),
        known.filter((row) => passes(row, filter) !== false),
      ];
      if (answer.count !== undefined)
        return sure.length <= answer.count && answer.count <= possible.length;
      const hasAll =
        !isWhole(answer, this.sample) || sure.every((row) => answer.rows.includes(row));
      return hasAll && answer.rows.every((row) => passes(row, filter) !== false);
    });
  }
}

/** Two readings of a negation survive if no row had a null. */
const sourceOf = ([first, second]: string[]): string | undefined =>
  second ? `op.unsureOfNull(${first})` : first;

export class FilterTypes {
  private readonly survivors = new Map<GraphQLNamedType, Survivors>();
  private readonly filters = new Map<GraphQLNamedType, LearnedFilter>();

  async learn(
    input: Input,
    form: FilterForm,
    sample: Sample,
    table: Table,
    rowsIn: RowsIn,
  ): Promise<LearnedFilter> {
    const known = this.filters.get(input.type);
    if (known) return known;
    const study = new FilterStudy(input, form, sample, table, rowsIn);
    const types = distinct(form.tests.map(typeOf));
    const untested = types.filter((type) => !this.survivors.get(type)?.size);
    (await study.testOperators(untested)).forEach((each, index) =>
      this.survivors.set(untested[index] as GraphQLNamedType, each),
    );
    const plain = await study.testPlainFields();
    const learned = await study.testLogic({ ...this.operatorsOf(form), group: form.group, plain });
    if (filledIn(sample).length) this.filters.set(input.type, learned);
    return learned;
  }

  /** An operator means the same in every type that has it. The fields of a type that departs from that are left unsure. */
  private operatorsOf({ tests }: FilterForm): Pick<LearnedFilter, "operators" | "except"> {
    const names = distinct(tests.flatMap((field) => inputsOf(field).map(({ name }) => name)));
    const readings = names.flatMap((name): [string, string][] => {
      const all = [...this.survivors.values()].flatMap((each) =>
        each.has(name) ? [each.get(name) ?? []] : [],
      );
      // Only a few columns can show that a test of text or of nulls is misread, so one of them speaks for all.
      const isOfValues = ["value", "values", "bound"].includes(proposalFor(name)?.operand ?? "");
      const [first = [], ...others] = all.filter(({ length }) => length || !isOfValues);
      const source = sourceOf(
        first.filter((reading) => others.every((each) => each.includes(reading))),
      );
      return source ? [[name, source]] : [];
    });
    const departs = (field: Typed): boolean =>
      readings.some(([name]) => this.survivors.get(typeOf(field))?.get(name)?.length === 0);
    return {
      operators: Object.fromEntries(readings),
      except: tests.filter(departs).map(({ name }) => name),
    };
  }
}
