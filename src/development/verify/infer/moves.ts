// Finds the ADD or the REMOVE that explains a list or a count.
import { OK } from "../../../core/conventions/conventions.js";
import { isIdName } from "../../../core/conventions/spellings.js";
import { compareLoosely } from "../../../core/engine/order.js";
import type { Position } from "../../../core/model/step.js";
import { lastOf, refOf, scalarsIn } from "../../../core/model/values.js";
import { isChanged, type Case } from "./History.js";
import {
  entityIn,
  expressionsIn,
  keyFieldOf,
  nameOfInput,
  rowSourcesOf,
  typeOfRow,
  valueIn,
} from "./inputs.js";
import type { Expression, RowSource } from "./model.js";
import { appliesTo, explains, rowsAfter, rowsBefore, rowsMovedBy, type Move } from "./predict.js";
import { scopesOf, wholeScopeOf, type Sample } from "./scopes.js";

/** Two rows are in some order by any field. */
const MIN_SORTED_ROWS = 3;
const TOGGLE = /toggle|switch|flip/i;

export const listsIn = (samples: Sample[]): Sample[] =>
  samples.filter(({ after }) => after.part === "rows");

export const gainedBy = (sample: Sample): string[] =>
  rowsAfter(sample).filter((id) => !rowsBefore(sample).includes(id));
export const lostBy = (sample: Sample): string[] =>
  rowsBefore(sample).filter((id) => !rowsAfter(sample).includes(id));

/** The types of the rows that a field's lists have held. */
export function rowTypesIn(samples: Sample[]): string[] {
  const types = listsIn(samples).flatMap((sample) =>
    [...rowsBefore(sample), ...rowsAfter(sample)].map((id) => typeOfRow(sample.seen, id)),
  );
  return [...new Set(types)].filter(Boolean);
}

/** Whether the mutation has made the row, as far as the app has seen. */
export const isCreated = (seen: Case, id: string): boolean =>
  !seen.before.entities.has(id) &&
  !scalarsIn(seen.result.args).some(
    ([, value]) => `${value as string}` === `${entityIn(seen, id)[keyFieldOf(seen, id)] as string}`,
  );

/** The orders that every list has kept. */
export function sortsOf(lists: Sample[]): Position[] {
  const tables = lists.map((sample) => rowsAfter(sample).map((id) => entityIn(sample.seen, id)));
  const [sampleRow = {}] = tables.find((rows) => rows.length >= MIN_SORTED_ROWS) ?? [];
  const fields = Object.keys(sampleRow).filter(
    (field) => /^[a-z_]\w*$/i.test(field) && field !== "__typename",
  );
  return fields.flatMap((field) =>
    (["ASC", "DESC"] as const).flatMap((ordering): Position[] => {
      const follows = (a: unknown, b: unknown): boolean =>
        ["string", "number"].includes(typeof b) &&
        compareLoosely(a, b) * (ordering === "ASC" ? 1 : -1) <= 0;
      const columns = tables.map((rows) => rows.map((row) => row[field]));
      const isSorted = columns.every((values) =>
        values.every((value, index) => follows(values[index - 1] ?? value, value)),
      );
      return isSorted && columns.some((values) => new Set(values).size >= MIN_SORTED_ROWS)
        ? [{ type: "SORT", field, ordering }]
        : [];
    }),
  );
}

/** New rows in the order of their ids go at an end, which also suits an optimistic row's made-up id. */
function positionsOf(samples: Sample[]): (Position | undefined)[] {
  const lists = listsIn(samples);
  const sorts = sortsOf(lists);
  const isById = (position: Position): boolean =>
    position.type === "SORT" && isIdName(position.field);
  const areNew = lists.every((sample) =>
    gainedBy(sample).every((id) => isCreated(sample.seen, id) || !sample.namedRows.has(id)),
  );
  const ends = lists.length ? [undefined, { type: "BOTTOM" } as const] : [undefined];
  return areNew && sorts.some(isById) ? [...ends, ...sorts] : [...sorts, ...ends];
}

const flagsIn = (cases: Case[]): Expression[] =>
  expressionsIn(cases).filter((flag) =>
    cases.every((seen) => typeof valueIn(seen, flag) === "boolean"),
  );

function hasGained(sample: Sample): boolean {
  if (sample.after.part !== "rows")
    return (sample.after.value as number) > (sample.start as number);
  return gainedBy(sample).some((id) => sample.namedRows.has(id));
}

/** Each way that one row could account for a field's changes, the simplest first. */
function* candidatesFor(row: RowSource, samples: Sample[], cases: Case[]): Generator<Move[]> {
  const changed = samples.filter(isChanged);
  const positions = positionsOf(samples);
  const hasRows = listsIn(samples).length > 0;
  // A row that was not new may be sent again, as a visit to a history is, and then moves to the same end.
  const mayComeAgain =
    hasRows &&
    samples.every(({ after }) => after.part !== "count") &&
    changed.some((sample) =>
      gainedBy(sample).some((id) => sample.namedRows.has(id) && !isCreated(sample.seen, id)),
    );
  const adds = (scope: Move["scope"], operation: Move["operation"] = "ADD"): Move[] =>
    positions.map((position) => ({ operation, row, scope, position }));
  const removeAnywhere: Move = {
    operation: "REMOVE",
    row,
    scope: wholeScopeOf((changed[0] as Sample).after),
  };

  for (const scope of scopesOf(changed, samples, cases)) {
    const remove: Move = { operation: "REMOVE", row, scope };
    yield [remove];
    for (const add of adds(scope)) {
      if (mayComeAgain && add.position?.type !== "SORT")
        yield [{ ...add, operation: "UPSERT", position: add.position ?? { type: "TOP" } }];
      yield [add];
    }
    for (const flag of flagsIn(cases))
      for (const value of [true, false])
        for (const add of adds(scope))
          yield [
            { ...add, condition: { flag, value } },
            { ...remove, condition: { flag, value: !value } },
          ];
    if (hasRows)
      for (const upsert of adds(scope, "UPSERT"))
        yield [{ ...upsert, position: upsert.position ?? { type: "TOP" } }];
  }
  // A count could not tell which of the lists the row has left.
  if (!hasRows || samples.some(({ after }) => after.part === "count")) return;
  yield [removeAnywhere];
  const hasLost = (sample: Sample): boolean =>
    lostBy(sample).some((id) => sample.namedRows.has(id));
  if (!changed.some(hasLost)) return;
  for (const scope of scopesOf(changed.filter(hasGained), samples, cases))
    for (const add of adds(scope)) yield [removeAnywhere, add];
}

/** Whether a row that a list gains is cached, or returned, with all that the list's other rows have. */
function isComplete({ seen }: Sample, id: string): boolean {
  const had = { ...seen.before.entities.get(id), ...seen.result.entities.get(id) };
  const shown = [...seen.after.fields.values()].filter(({ owner }) => owner === id);
  return shown.every(
    ({ path: [field] }) => !field || field.storeKey in had || field.node.arguments?.length,
  );
}

/** A flag that has been seen one way only may go the other way next time, and take the row with it. */
function mayBeToggle(moves: Move[], samples: Sample[], cases: Case[]): boolean {
  const [move] = moves;
  if (!move || moves.length > 1) {
    const flag = move?.condition?.flag;
    return !!flag && new Set(cases.map((seen) => valueIn(seen, flag))).size < 2;
  }
  if (cases.every((seen) => rowsMovedBy(move, seen).every((id) => isCreated(seen, id))))
    return false;
  const isRepeat = (sample: Sample): boolean =>
    sample.after.part === "rows" &&
    appliesTo(sample, move) &&
    rowsMovedBy(move, sample.seen).some(
      (id) =>
        sample.seen.before.entities.has(id) &&
        rowsBefore(sample).includes(id) === (move.operation !== "REMOVE"),
    );
  if (samples.some(isRepeat)) return false;
  return cases.some(
    (seen) => TOGGLE.test(seen.result.root.name) || hasStateFlag(seen, rowsMovedBy(move, seen)),
  );
}

/** Whether a flag is among the inputs, or has changed on the row. A flag that only reports success is not one. */
function hasStateFlag(seen: Case, rows: string[]): boolean {
  const isOfEntity = (path: string[]): boolean =>
    !!refOf(valueIn(seen, { path: path.slice(0, -1) }));
  const isGiven = flagsIn([seen]).some(
    (flag) =>
      !OK.test(nameOfInput(flag)) &&
      !isOfEntity(flag.path) &&
      (flag.path[0] === "variables" || flag.path.length > 2),
  );
  const hasFlipped = (id: string): boolean => {
    const [old = {}, now] = [seen.before.entities.get(id), entityIn(seen, id)];
    return Object.keys(old).some((key) => typeof old[key] === "boolean" && old[key] !== now[key]);
  };
  return isGiven || rows.some(hasFlipped);
}

/** A number that moved by one may have moved by an argument that happened to be 1. */
const mayBeAmount = (cases: Case[]): boolean =>
  cases.every(({ result }) =>
    scalarsIn(result.args).some(
      ([path, value]) => (value === 1 || value === -1) && !isIdName(String(lastOf(path))),
    ),
  );

/** `rows` are those that explain the mutation's other fields. A count has no rows of its own to go by. */
export function inferMoves(
  samples: Sample[],
  cases: Case[],
  rows: RowSource[],
): Move[] | undefined {
  const lists = listsIn(samples);
  if (
    !lists.length &&
    (samples.some(({ start }) => typeof start !== "number") || mayBeAmount(cases))
  )
    return undefined;
  const sourcesOf = (type: string): RowSource[] => [
    ...rowSourcesOf(cases, type, "ADD"),
    ...rowSourcesOf(cases, type, "REMOVE"),
  ];
  const isSound = (moves: Move[]): boolean =>
    moves.every((move) => cases.every((seen) => rowsMovedBy(move, seen).length)) &&
    explains(moves, samples) &&
    !mayBeToggle(moves, samples, cases);

  if (
    !lists.every((sample) =>
      gainedBy(sample).every((id) => !sample.namedRows.has(id) || isComplete(sample, id)),
    )
  )
    return undefined;
  for (const row of lists.length ? rowTypesIn(samples).flatMap(sourcesOf) : rows)
    for (const moves of candidatesFor(row, samples, cases)) if (isSound(moves)) return moves;
  return undefined;
}
