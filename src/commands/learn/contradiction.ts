// Tests a rule against a list's answers, by the same reading that the link gives it.
import { reasonOf } from "../generate/GenerateError.js";
import type { Rule } from "../../core/model/rule.js";
import {
  all,
  asFields,
  isObject,
  lastOf,
  toArray,
  type Fields,
  type Maybe,
} from "../../core/model/values.js";
import { DEFAULT_KEYS } from "../../core/conventions/conventions.js";
import { findDisorder, orderBy } from "../../rules/reading/order.js";
import { startsAtStart } from "../../core/conventions/paging.js";
import { readArguments, type Reading } from "../../rules/reading/reading.js";
import { runFilter } from "../../rules/reading/runFilter.js";
import type { Answer } from "./Prober.js";
import type { Sample } from "./sample.js";
import { Table } from "./Table.js";

interface Case {
  answer: Answer;
  reading: Reading;
  table: Table;
  belongs: (row: Fields) => Maybe;
  /** The known rows that the rule puts in the list. */
  expected: Fields[];
}

const nameOfRow = (row: Fields | undefined, table: Table): string =>
  `${table.type.name} ${JSON.stringify(row?.[table.key])}`;

function hasOwner(row: Fields, { parent }: Rule, scope: string): Maybe {
  const value = parent ? row[parent] : undefined;
  if (value === undefined || !scope) return undefined;
  return toArray(value).some((each) =>
    (isObject(each) ? DEFAULT_KEYS.map((key) => each[key]) : [each]).map(String).includes(scope),
  );
}

function faultOfPage({
  answer: { rows },
  reading: { window, sort },
  table,
  expected,
}: Case): string | undefined {
  const order = sort?.length ? orderBy(sort, asFields) : undefined;
  const late = order ? findDisorder(rows, order) : -1;
  if (late > 0)
    return `the rule puts ${nameOfRow(rows[late], table)} before ${nameOfRow(rows[late - 1], table)}, and the server after it`;
  if (!window || window.backwards) return undefined;
  if (rows.length > window.limit)
    return `the rule has ${window.limit} rows in a page, and the server has ${nameOfRow(rows[window.limit], table)} too`;
  const isBefore = (a: Fields | undefined, b: Fields | undefined): boolean =>
    !!order && order.prove(a, b) < 0;
  const absent = expected.filter((row) => !rows.includes(row));
  const missing = absent.find(
    (row) =>
      (startsAtStart(window) || isBefore(rows[0], row)) &&
      (rows.length < window.limit || isBefore(row, lastOf(rows))),
  );
  if (missing) return `the rule has ${nameOfRow(missing, table)}, and the server does not`;
  const skipped = absent.filter((row) => isBefore(row, rows[0]));
  return !window.cursor && skipped.length > window.offset
    ? `the rule has ${nameOfRow(skipped[window.offset], table)} in this page, and the server does not`
    : undefined;
}

function faultOf(test: Case): string | undefined {
  const { answer, table, belongs, expected } = test;
  const { rows, count } = answer;
  if (count !== undefined)
    return expected.length > count
      ? `the rule counts ${expected.length} rows, ${nameOfRow(expected[0], table)} among them, and the server ${count}`
      : undefined;
  const stranger = rows.find((row) => belongs(row) === false);
  if (stranger) return `the server has ${nameOfRow(stranger, table)}, and the rule leaves it out`;
  // A rule that is unsure of these arguments says nothing about their order or page.
  return rows.length && rows.every((row) => belongs(row) === undefined)
    ? undefined
    : faultOfPage(test);
}

/** The first answer that the rule gets wrong, with its arguments and its row. */
export function findContradiction(
  rule: Rule,
  { prober, baselines }: Sample,
  table: Table,
): string | undefined {
  const { owner } = prober.route;
  for (const answer of prober.answers) {
    const { args, scope } = answer;
    const where = `with ${JSON.stringify(args)}${owner ? ` under owner ${JSON.stringify(scope)}` : ""}`;
    try {
      const reading = readArguments(rule, args);
      const { filter } = reading;
      const passesFilter = (row: Fields): Maybe =>
        !filter || runFilter((shown) => filter(shown, () => false), row, asFields).value;
      const isOwned = (row: Fields): Maybe =>
        !owner ||
        (hasOwner(row, rule, scope) ??
          (answer.rows.includes(row) || baselines.get(scope)?.rows.includes(row) || undefined));
      const belongs = (row: Fields): Maybe => all([isOwned(row), passesFilter(row)]);
      const fault = faultOf({
        answer,
        reading,
        table,
        belongs,
        expected: table.rows.filter(belongs),
      });
      if (fault) return `${where}, ${fault}`;
    } catch (error) {
      return `${where}, the rule throws: ${reasonOf(error)}`;
    }
  }
  return undefined;
}
