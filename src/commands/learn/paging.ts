// Finds the inputs that choose a page, and the parts of a wrapper that describe one.
import { only } from "../generate/types.js";
import { isString, lastOf, sameItems, type Fields } from "../../core/model/values.js";
import {
  AFTER,
  OFFSETS,
  PAGE_NUMBER,
  POSITIONAL_CURSOR,
} from "../../core/conventions/conventions.js";
import { PARTS } from "../../core/conventions/parts.js";
import { isInteger, leavesIn, mayBeId, requiredIn, valuesOfType, type Input } from "./inputs.js";
import type { Answer } from "./Prober.js";
import { askWith, filledIn, isWhole, sizeOf, type Sample } from "./sample.js";
import { distinct } from "./Table.js";

export interface Paging {
  limit?: Input;
  /** The limit when none is given. `"unknown"` if the list is too long to ask for without one. */
  usualLimit?: number | "unknown";
  /** The server gives no more rows than this, whatever the limit. */
  maxLimit?: number;
  start?: { input: Input; counts: "rows" | "pages-from-0" | "pages-from-1" };
  after?: Input;
  hasPositionalCursors?: boolean;
  /** The path to the total. */
  total?: string;
  /** The paths to the parts that only repeat an argument. */
  echoes: string[];
}

const OFFSET_OF = {
  rows: (value: number) => value,
  "pages-from-0": (value: number, size: number) => value * size,
  "pages-from-1": (value: number, size: number) => (value - 1) * size,
};
const PAGE = 2;

export const pagingInputsOf = ({ limit, start, after }: Paging): Input[] =>
  [limit, start?.input, after].flatMap((input) => input ?? []);

const longestOf = (sample: Sample): Answer | undefined =>
  filledIn(sample).sort((a, b) => sizeOf(b) - sizeOf(a))[0];

/** Whether the longest list's answer is the page of its baseline at this offset. */
function isPageAt(offset: number, answers: Answer[] | undefined, longest: Answer): boolean {
  const rows = answers?.find(({ scope }) => scope === longest.scope)?.rows;
  return (
    !!rows &&
    offset < longest.rows.length &&
    sameItems(rows, longest.rows.slice(offset, offset + PAGE))
  );
}

async function findStart(
  sample: Sample,
  limit: Input,
  others: Input[],
  longest: Answer,
): Promise<Paging["start"]> {
  const numbers = others.filter((input) => isInteger(input) && !mayBeId(input));
  const answers = await askWith(
    sample,
    numbers.flatMap((input) =>
      [1, 2].map(
        (value) =>
          [
            [limit, PAGE],
            [input, value],
          ] as [Input, unknown][],
      ),
    ),
  );
  const fits = numbers.flatMap((input, index) =>
    (Object.keys(OFFSET_OF) as (keyof typeof OFFSET_OF)[])
      .filter((counts) =>
        [1, 2].every((value) =>
          isPageAt(OFFSET_OF[counts](value, PAGE), answers[index * 2 + value - 1], longest),
        ),
      )
      .map((counts) => ({ input, counts })),
  );
  // In tidy data a lower bound on a rank looks like an offset, and a short list shows none at all. Then the name decides.
  const offsets = numbers
    .filter(({ name }) => OFFSETS.includes(name))
    .map((input) => ({ input, counts: "rows" as const }));
  if (longest.rows.length <= PAGE) return only(offsets);
  const named = fits.filter(
    ({ input }) => OFFSETS.includes(input.name) || PAGE_NUMBER.test(input.name),
  );
  return only(fits) ?? named.find(({ counts }) => counts === "rows") ?? only(named);
}

async function findAfter(
  sample: Sample,
  limit: Input,
  others: Input[],
  longest: Answer,
): Promise<Pick<Paging, "after" | "hasPositionalCursors">> {
  const inputs = others.filter(
    (input) => !input.isList && !valuesOfType(input.type) && !isInteger(input),
  );
  const named = inputs.find(({ name }) => name === AFTER);
  if (!inputs.length || longest.rows.length <= PAGE)
    return { after: named, hasPositionalCursors: named && !namesRows(longest) };
  const [first] = await askWith(sample, [[[limit, PAGE]]]);
  const page = first?.find(({ scope }) => scope === longest.scope);
  const cursors = distinct(
    [lastOf(page?.cursors ?? []), ...Object.values(page?.parts ?? {})].filter(isString),
  );
  const tries = inputs.flatMap((input) => cursors.map((cursor) => [input, cursor] as const));
  const answers = await askWith(
    sample,
    tries.map((each) => [[limit, PAGE], each]),
  );
  const fits = tries.filter((_, index) => isPageAt(PAGE, answers[index], longest));
  const after = only(distinct(fits.map(([input]) => input)));
  // With no edges, the page's own cursor is that of its last row.
  const cursorsOfRows = longest.cursors.length
    ? longest
    : { rows: page?.rows.slice(-1) ?? [], cursors: fits.slice(0, 1).map(([, cursor]) => cursor) };
  return { after, hasPositionalCursors: after && !namesRows(cursorsOfRows) };
}

/** A cursor names a row only if it holds one of the row's own values. */
function namesRows({ rows, cursors }: Pick<Answer, "rows" | "cursors">): boolean {
  const holdsValue = (cursor: string, row: Fields | undefined, field: string): boolean =>
    [cursor, Buffer.from(cursor, "base64").toString()].some((text) =>
      text.includes(String(row?.[field])),
    );
  return (
    cursors.length > 0 &&
    !cursors.some((cursor) => POSITIONAL_CURSOR.test(cursor)) &&
    Object.keys(rows[0] ?? {}).some(
      (field) =>
        field !== "__typename" &&
        cursors.every((cursor, index) => holdsValue(cursor, rows[index], field)),
    )
  );
}

/** The number that is the same on every page, and is never less than the rows. */
function findTotal(sample: Sample): string | undefined {
  const baselines = [...sample.baselines.values()];
  const pages = sample.prober.answers.filter(
    ({ values }) => values.size === baselines[0]?.values.size,
  );
  const fits = Object.keys(baselines[0]?.parts ?? {}).filter(
    (path) =>
      baselines.every(
        ({ parts, rows }) => typeof parts[path] === "number" && parts[path] >= rows.length,
      ) &&
      pages.every(({ parts, scope }) => parts[path] === sample.baselines.get(scope)?.parts[path]),
  );
  const exact = fits.filter((path) =>
    baselines.every(({ parts, rows }) => parts[path] === rows.length),
  );
  return exact.find(isNamedAsTotal) ?? only(exact) ?? fits.find(isNamedAsTotal);
}

export function isNamedAsTotal(path: string): boolean {
  return PARTS.count.names.some((name) => name.test(lastOf(path.split(".")) ?? ""));
}

function findEchoes({ prober: { answers } }: Sample, inputs: Input[]): string[] {
  return Object.keys(answers[0]?.parts ?? {}).filter((path) =>
    inputs.some((input) => {
      const given = answers.filter(({ values }) => values.has(input) && values.get(input));
      return (
        distinct(given.map(({ parts }) => parts[path])).length > 1 &&
        given.every(({ parts, values }) => parts[path] === values.get(input))
      );
    }),
  );
}

async function isCutShort(
  sample: Sample,
  { limit, start, total }: Paging,
  longest: Answer,
): Promise<boolean> {
  const { length } = longest.rows;
  if (total) return Number(longest.parts[total]) > length;
  if (!limit || !start) return false;
  const [next] = await askWith(sample, [
    [
      [limit, 1],
      [start.input, start.counts === "pages-from-1" ? length + 1 : length],
    ],
  ]);
  return !!next?.some(({ scope, rows }) => scope === longest.scope && rows.length);
}

async function findUsualLimit(
  sample: Sample,
  limit: Input,
  longest: Answer,
): Promise<Paging["usualLimit"]> {
  if (typeof limit.defaultValue === "number") return limit.defaultValue;
  if (requiredIn(sample.prober.inputs).includes(limit)) return undefined;
  if (!isWhole(longest, sample)) return "unknown";
  const [answers] = await sample.prober.ask([
    new Map([...sample.base].filter(([input]) => input !== limit)),
  ]);
  const length = answers?.find(({ scope }) => scope === longest.scope)?.rows.length;
  return length === longest.rows.length ? undefined : length || "unknown";
}

/** Also corrects the sample's `room`, if the server cuts its answers short. */
export async function learnPaging(sample: Sample): Promise<Paging> {
  const longest = longestOf(sample);
  const { limit } = sample;
  const paging: Paging = { limit, echoes: [] };
  if (!longest || !sample.table) return paging;
  paging.total = findTotal(sample);
  if (limit) {
    // Paging inputs are side by side, or at the top.
    const others = leavesIn(sample.prober.inputs).filter(
      (input) =>
        input !== limit &&
        !input.form &&
        input !== sample.prober.route.idInput &&
        (input.path.length === 1 || sameItems(input.path.slice(0, -1), limit.path.slice(0, -1))),
    );
    paging.start = await findStart(sample, limit, others, longest);
    Object.assign(paging, await findAfter(sample, limit, others, longest));
  }
  if (isWhole(longest, sample) && (await isCutShort(sample, paging, longest))) {
    sample.room = longest.rows.length;
    paging[limit ? "maxLimit" : "usualLimit"] = sample.room;
  }
  if (limit) paging.usualLimit = await findUsualLimit(sample, limit, longest);
  paging.echoes = findEchoes(sample, pagingInputsOf(paging));
  return paging;
}
