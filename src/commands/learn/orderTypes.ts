// Tests what an order input's shape proposes. Each type is tested once for a table.
import { plainOf } from "../../core/conventions/names.js";
import { isNumeric } from "../../core/conventions/spellings.js";
import type { SortKey } from "../../core/model/rule.js";
import { asFields, type Fields } from "../../core/model/values.js";
import { order, type OrderForm as Reading } from "../../rules/dialects/order.js";
import { findDisorder, orderBy } from "../../rules/reading/order.js";
import { inputsOf, only, typeOf } from "../generate/types.js";
import type { OrderForm } from "./forms.js";
import { valuesOfType, type Input } from "./inputs.js";
import { askWith, filledIn, type Sample } from "./sample.js";
import { cellOf, distinct, type Table, type TableColumn } from "./Table.js";

/** The arguments of `order`. */
export interface LearnedOrder {
  form: Reading;
  /** The fields that the server sends as text, and sorts as numbers. */
  scalars: Record<string, "number" | "text">;
}

/** One order that was asked for, with the rows of each owner. */
interface Probe {
  value: unknown;
  lists: Fields[][];
}

const MAX_COLUMNS = 2;

function agrees({ form, scalars }: LearnedOrder, { value, lists }: Probe): boolean {
  const keys = order(form, { scalars })(value);
  return !!keys && lists.every((rows) => findDisorder(rows, orderBy(keys, asFields)) <= 0);
}

/** Each column both ways, a column with a null, and two keys whose order matters. */
function ordersToTry(columns: TableColumn[], rows: Fields[], { key }: Table): SortKey[][] {
  const valuesOf = (column: TableColumn): unknown[] =>
    distinct(rows.map((row) => cellOf(row, column)));
  const varied = columns.filter(
    (column) => column.kind !== "choice" && valuesOf(column).length > 1,
  );
  const withNull = varied.find((column) => valuesOf(column).includes(null));
  const isMeasure = ({ kind }: TableColumn): number => Number(kind === "number" || kind === "time");
  const best = varied.sort((a, b) => isMeasure(b) - isMeasure(a)).slice(0, MAX_COLUMNS);
  const tried = distinct([...best, withNull, varied.find(({ name }) => name === key)]).flatMap(
    (column) => column?.name ?? [],
  );
  const [field] = tried;
  const other = tried.find((each) => each !== field);
  const singles = tried.flatMap((each): SortKey[][] => [
    [{ field: each, direction: "ASC" }],
    [{ field: each, direction: "DESC" }],
  ]);
  const pairs = (["ASC", "DESC"] as const).map((direction): SortKey[] => [
    { field: field ?? "", direction: "ASC" },
    { field: other ?? "", direction },
  ]);
  return other ? [...singles, ...pairs] : singles;
}

/** Of the readings that differ in one respect, the one that the answers leave. */
const soleFit = <T>(choices: readonly T[], fits: (choice: T) => boolean): T | undefined =>
  only(choices.filter(fits));

function readingOf(
  probes: Probe[],
  form: OrderForm,
  input: Input,
  table: Table,
): LearnedOrder | undefined {
  const words = [input.type, ...inputsOf(input).map(typeOf)]
    .flatMap((type) => valuesOfType(type) ?? [])
    .map(String);
  const isNamedInCapitals = (name: string): boolean =>
    words.some((word) => !/[a-z]/.test(word) && plainOf(word).startsWith(plainOf(name)));
  const fields = table.columns
    .map(({ name }) => name)
    .filter((name) => /[A-Z]/.test(name) && isNamedInCapitals(name));
  const fitsAll = (reading: LearnedOrder, tried = probes): boolean =>
    tried.every((probe) => agrees(reading, probe));
  const singles = probes.filter(({ value }) => order({ fields })(value)?.length === 1);

  const isKeyText = typeof table.rows[0]?.[table.key] === "string";
  const kinds = table.rows.every((row) => isNumeric(row[table.key]))
    ? (["number", "text"] as const)
    : (["text"] as const);
  const kind = kinds.find((each) =>
    fitsAll({ form: { fields }, scalars: { [table.key]: each } }, singles),
  );
  const scalars = isKeyText && kind ? { [table.key]: kind } : {};
  const nulls = soleFit(["smallest", "largest"] as const, (each) =>
    fitsAll({ form: { fields, nulls: each }, scalars }, singles),
  );
  const priorities = form.hasPriorities ? (["highest-first", "lowest-first"] as const) : [];
  const priority = soleFit(priorities, (each) =>
    fitsAll({ form: { fields, nulls, priority: each }, scalars }),
  );
  const reading = { form: { fields, nulls, priority }, scalars };
  return singles.length && fitsAll(reading, form.hasPriorities && !priority ? singles : probes)
    ? reading
    : undefined;
}

export class OrderTypes {
  private readonly orders = new Map<string, LearnedOrder>();

  /** `undefined` if the server does not sort as the input's shape says. */
  async learn(
    input: Input,
    form: OrderForm,
    sample: Sample,
    table: Table,
  ): Promise<LearnedOrder | undefined> {
    const name = `${table.type.name} ${input.type.name}`;
    const rows = filledIn(sample).flatMap((answer) => answer.rows);
    for (const spell of this.orders.has(name) ? [] : form.spellings) {
      const columns = table.columns.filter(
        ({ name: field, related, isList }) =>
          !related && !isList && spell([{ field, direction: "ASC" }]),
      );
      const values = ordersToTry(columns, rows, table).flatMap((keys) =>
        [spell(keys)].filter(Boolean),
      );
      const answers = await askWith(
        sample,
        values.map((value) => [[input, value]]),
      );
      const probes = values.map((value, index) => ({
        value,
        lists: (answers[index] ?? []).map((each) => each.rows),
      }));
      const reading = readingOf(
        probes.filter(({ lists }) => lists.length),
        form,
        input,
        table,
      );
      if (reading) {
        this.orders.set(name, reading);
        break;
      }
      sample.prober.forget(answers.flat());
    }
    return this.orders.get(name);
  }
}
