// Asks the server for one list under many arguments, several to a query, and keeps the answers.
import { reasonOf } from "../generate/GenerateError.js";
import { argumentOf, typeOf } from "../generate/types.js";
import {
  at,
  isObject,
  isString,
  lastOf,
  scalarsIn,
  type Fields,
  type ValuePath,
} from "../../core/model/values.js";
import { argumentsFrom, completed, type Input, type InputValues } from "./inputs.js";
import type { Reply, Server } from "./Server.js";
import { selectionAt, type Table } from "./Table.js";
import type { RouteStep } from "./targets.js";
import { readWrapped, selectWrapper, type Wrapper } from "./wrapper.js";

const MAX_CALLS_PER_QUERY = 40;
const MAX_QUERIES_PER_LIST = 100;
const MAX_REFUSALS = 2;

/** What one call of a list gave, for one owner. */
export interface Answer {
  values: InputValues;
  args: Fields;
  /** The key of the list's owner, or the value of the id that it requires. Otherwise it is empty. */
  scope: string;
  rows: Fields[];
  /** The value of a count. */
  count?: number;
  cursors: string[];
  /** A wrapper's scalars, by their paths. */
  parts: Fields;
}

/** A field on the way to a list, with the values that it is called with. */
export interface CalledStep extends RouteStep {
  inputs: Input[];
  values: InputValues;
}

export interface Route {
  steps: CalledStep[];
  /** The input that needs an id, if one does. */
  idInput?: Input;
  /** The index of the step that is a field of the owner, and the owner's key field. */
  owner?: { index: number; key: string };
}

interface Call {
  values: InputValues;
  id: unknown;
  answers: Answer[];
}

/** What a call tries: the name of its last input, or of the operator inside that. */
function subjectOf({ values, id }: Call): string {
  const [input, value] = lastOf([...values]) ?? [];
  const [[path = []] = []] = input?.form ? scalarsIn(value) : [];
  return id === undefined && input ? (lastOf(path.filter(isString)) ?? input.name) : "";
}

export class Prober {
  answers: Answer[] = [];
  /** The values for the route's `idInput`. */
  ids: unknown[] = [undefined];
  /** Why the last call that failed did so. */
  failure: string | undefined;
  private queries = 0;
  private hasTriedColumns = false;
  private readonly answered = new Set<string>();
  private readonly refusals = new Map<string, number>();

  constructor(
    private readonly server: Server,
    readonly route: Route,
    readonly inputs: Input[],
    /** Both are absent for a count. */
    private readonly rows?: { table: Table; wrapper: Wrapper },
    private readonly countPath: string[] = [],
  ) {}

  /** Gives the answers to each set of values: one for each owner, or none if the server refuses it. */
  async ask(sets: InputValues[]): Promise<Answer[][]> {
    const calls = sets.map((values) => this.ids.map((id): Call => ({ values, id, answers: [] })));
    const waiting = calls.flat();
    while (waiting.length) await this.send(waiting.splice(0, MAX_CALLS_PER_QUERY));
    return calls.map((each) => each.flatMap(({ answers }) => answers));
  }

  forget(answers: Answer[]): void {
    this.answers = this.answers.filter((answer) => !answers.includes(answer));
  }

  /** An error often costs the whole query, so an input that has only ever failed is soon given up. */
  private isWorthAsking(call: Call): boolean {
    const name = subjectOf(call);
    return this.answered.has(name) || (this.refusals.get(name) ?? 0) < MAX_REFUSALS;
  }

  private async send(wanted: Call[]): Promise<void> {
    const calls = wanted.filter((call) => this.isWorthAsking(call));
    if (!calls.length || ++this.queries > MAX_QUERIES_PER_LIST) return;
    const {
      data,
      errors = [],
      isTooLong,
      refusal,
    } = await this.post(calls, this.rows?.table.optionalFields);
    if (errors.filter(({ path = [] }) => this.dropColumnAt(path)).length) return this.send(calls);
    const isUnplaced = errors.some(({ path }) => !path?.length);
    if (isUnplaced && !this.answers.length && (await this.dropRefusedColumns(calls.slice(0, 1))))
      return this.send(calls);
    if (refusal) throw refusal;
    if (errors.length) await this.server.checkStillAnswers(errors);

    const failed = new Set(errors.map(({ path }) => path?.[0]));
    const others = calls.filter((_, index) => !failed.has(`c${index}`));
    this.noteRefused(calls.filter((call) => !others.includes(call)));
    if (isTooLong) this.failure = "its answer is too long to read, and no argument shortens it";
    else if (errors[0]) this.failure = reasonOf(errors[0]);
    if (data && !failed.has(undefined)) {
      for (const call of others) this.read(call, data[`c${calls.indexOf(call)}`], 0, "");
    } else if (others.length < calls.length) await this.send(others);
    else if (calls.length > 1) {
      await this.send(calls.slice(0, calls.length / 2));
      await this.send(calls.slice(calls.length / 2));
    }
  }

  private noteRefused(calls: Call[]): void {
    for (const name of calls.map(subjectOf))
      if (name && this.answers.length) this.refusals.set(name, (this.refusals.get(name) ?? 0) + 1);
  }

  private post(calls: Call[], fields: string[] = []): Promise<Reply> {
    const { query, variables } = this.queryFor(calls, fields);
    return this.server.ask(query, variables);
  }

  /** An error with no path may be for any column, so they are tried in halves. Says whether one was to blame. */
  private async dropRefusedColumns(calls: Call[]): Promise<boolean> {
    const table = this.rows?.table;
    const fails = async (fields: string[]): Promise<boolean> =>
      !!(await this.post(calls, fields)).errors?.length;
    const refusedAmong = async (fields: string[]): Promise<string[]> => {
      if (!fields.length || !(await fails(fields))) return [];
      const half = Math.floor(fields.length / 2);
      return half
        ? [
            ...(await refusedAmong(fields.slice(0, half))),
            ...(await refusedAmong(fields.slice(half))),
          ]
        : fields;
    };
    if (!table || this.hasTriedColumns) return false;
    this.hasTriedColumns = true;
    const refused = (await fails([])) ? [] : await refusedAmong(table.optionalFields);
    return refused.filter((field) => table.drop(field)).length > 0;
  }

  /** Says whether an error's path is that of a column, which is then not asked for again. */
  private dropColumnAt(path: ValuePath): boolean {
    if (!this.rows) return false;
    const { table, wrapper } = this.rows;
    const depth = this.route.steps.length + wrapper.rows.length + (wrapper.edge ? 1 : 0);
    return table.drop(path.filter(isString)[depth]);
  }

  private valuesAt(index: number, { values, id }: Call): InputValues {
    const { steps, idInput } = this.route;
    const step = steps[index];
    const all = new Map([...(step?.values ?? []), ...(index === steps.length - 1 ? values : [])]);
    if (idInput) all.set(idInput, id);
    return completed(step?.inputs ?? [], all);
  }

  private queryFor(calls: Call[], columns: string[]): { query: string; variables: Fields } {
    const { steps, owner } = this.route;
    const variables: Fields = {};
    const declared: string[] = [];
    const select = (call: Call, index: number): string => {
      const step = steps[index];
      if (!step)
        return this.rows
          ? selectWrapper(this.rows.wrapper, this.rows.table.selectionOf(columns))
          : this.countPath.join();
      const args = Object.entries(argumentsFrom(step.inputs, this.valuesAt(index, call))).map(
        ([name, value]) => {
          const variable = `v${declared.length}`;
          variables[variable] = value;
          declared.push(`$${variable}: ${String(argumentOf(step.field, name)?.type)}`);
          return `${name}: $${variable}`;
        },
      );
      const field = selectionAt(
        [step.field.name + (args.length ? `(${args.join(", ")})` : "")],
        select(call, index + 1),
      );
      const selection = index === owner?.index ? `${owner.key} ${field}` : field;
      const before = steps[index - 1];
      return before && typeOf(before.field) !== step.holder
        ? `... on ${step.holder.name} { ${selection} }`
        : selection;
    };
    const fields = calls.map((call, index) => `c${index}: ${select(call, 0)}`);
    return {
      query: `query Learn${declared.length ? `(${declared.join(", ")})` : ""} { ${fields.join(" ")} }`,
      variables,
    };
  }

  /** `value` is that of the step at `index`. */
  private read(call: Call, value: unknown, index: number, ownerKey: string): void {
    const { steps, owner, idInput } = this.route;
    const next = steps[index + 1];
    if (value == null) return;
    if (next) {
      for (const holder of [value].flat(3).filter(isObject))
        this.read(
          call,
          holder[next.field.name],
          index + 1,
          index + 1 === owner?.index ? String(holder[owner.key]) : ownerKey,
        );
      return;
    }
    const scope = owner ? ownerKey : idInput ? String(call.id) : "";
    if (call.answers.some((answer) => answer.scope === scope)) return;
    const values = this.valuesAt(index, call);
    const found = this.rows
      ? readWrapped(value, this.rows.wrapper)
      : { rows: [], cursors: [], parts: {}, count: Number(at(value, this.countPath)) };
    const rows = found.rows.map((row) => this.rows?.table.add(row) ?? row);
    const answer = { ...found, rows, scope, values, args: argumentsFrom(this.inputs, values) };
    this.answered.add(subjectOf(call));
    call.answers.push(answer);
    this.answers.push(answer);
  }
}
