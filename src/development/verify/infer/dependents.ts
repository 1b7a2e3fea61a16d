// An edit may decide whether its row is in a list, or where, though no case has shown that yet.
import { isIdName, looksLikeEnum } from "../../../core/conventions/spellings.js";
import { isString, same, type Fields } from "../../../core/model/values.js";
import type { Case } from "./History.js";
import { entityIn } from "./inputs.js";
import { listsIn, sortsOf } from "./moves.js";
import { rowsAfter } from "./predict.js";
import { filtersOf, type Sample } from "./scopes.js";

/** A field with no more values than this is a flag or a status, and a list may well be for some of them. */
const MAX_CHOICES = 6;

/** Fewer rows than this are often in order by chance. */
const MIN_SORTED_ROWS = 5;

interface Column {
  type: unknown;
  field: string;
}

/** The fields that have changed on the rows that the cases name. */
export function editedColumnsIn(cases: Case[]): Column[] {
  const columns = cases.flatMap(({ before, after, differences: [difference] }) =>
    [...(difference?.namedRows ?? [])].flatMap((id) => {
      const [old = {}, now = {}] = [before.entities.get(id), after.entities.get(id)];
      const edited = Object.keys(now).filter(
        (field) => field in old && !Array.isArray(now[field]) && !same(old[field], now[field]),
      );
      return edited.map((field) => ({ type: now.__typename, field }));
    }),
  );
  return [...new Map(columns.map((column) => [JSON.stringify(column), column])).values()];
}

/** Whether the values in one filtered list are fewer than those of all rows, or all hold a filter's text. */
function isNarrowedBy({ type, field }: Column, variant: Sample[]): boolean {
  const rows = variant.flatMap((sample) =>
    rowsAfter(sample).map((id) => entityIn(sample.seen, id)),
  );
  // A filter that another field of the rows explains says nothing of this one.
  const isExplained = ([name, wanted]: [string, unknown]): boolean =>
    isIdName(name) || (name !== field && rows.every((row) => same(row[name], wanted)));
  const filters = filtersOf(variant[0]?.after.args ?? {}).filter((each) => !isExplained(each));
  const valuesOf = (some: Fields[]): unknown[] =>
    [
      ...new Set(
        some.flatMap((row) =>
          row.__typename === type && field in row ? [JSON.stringify(row[field])] : [],
        ),
      ),
    ].map((text): unknown => JSON.parse(text));
  const listed = valuesOf(rows);
  const all = valuesOf(
    variant.flatMap(({ seen }) => [
      ...seen.after.entities.values(),
      ...seen.before.entities.values(),
    ]),
  );
  if (!filters.length || !listed.length) return false;
  const isChoice = (value: unknown): boolean =>
    !isString(value) || looksLikeEnum(value) || filters.some(([name]) => name === field);
  const isChosen =
    all.length <= MAX_CHOICES &&
    all.every(isChoice) &&
    filters.some(([, wanted]) => isChoice(wanted));
  if (isChosen && listed.length < all.length) return true;
  return filters.some(([, wanted]) => {
    if (isString(wanted))
      return listed.every(
        (value) => isString(value) && value.toLowerCase().includes(wanted.toLowerCase()),
      );
    const sidesOf = (values: unknown[]): number =>
      new Set(values.map((value) => Math.sign(Number(value) - Number(wanted)) || 0).filter(Boolean))
        .size;
    return typeof wanted === "number" && sidesOf(listed) < sidesOf(all);
  });
}

/** Whether one of a field's lists is sorted or filtered by an edited column, as far as its rows show. */
export function mayDependOn(columns: Column[], samples: Sample[]): boolean {
  const lists = listsIn(samples);
  const variants = [...new Set(lists.map(({ after }) => after.name))].map((name) =>
    lists.filter(({ after }) => after.name === name),
  );
  return variants.some((variant) => {
    const types = variant.flatMap((sample) =>
      rowsAfter(sample)
        .slice(0, 1)
        .map((id) => entityIn(sample.seen, id).__typename),
    );
    const isLong = variant.some((sample) => rowsAfter(sample).length >= MIN_SORTED_ROWS);
    const sorts = (isLong ? sortsOf(variant) : []).flatMap((position) =>
      position.type === "SORT" ? position.field : [],
    );
    const isByIds = sorts.some((field) => isIdName(field));
    return columns.some(
      (column) =>
        types.includes(column.type) &&
        ((sorts.includes(column.field) && !isByIds) || isNarrowedBy(column, variant)),
    );
  });
}
