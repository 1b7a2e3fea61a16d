// How an app asks for the next page. It is learnt from the app's own requests, so it needs no names.
import {
  at,
  lastOf,
  same,
  scalarsIn,
  withValueAt,
  type Fields,
  type ValuePath,
} from "../../model/values.js";
import { storedRowsOf, type ListWithRows } from "../../model/variant.js";
import { NAMES_A_ROW, OFFSETS, PAGE_NUMBER } from "../../conventions/conventions.js";
import { isPageSize } from "../../conventions/paging.js";

export type Direction = "forwards" | "backwards";

/** A scalar of a page that may lead to the next: one of its wrapper's, or of its first or last item. */
export type Clue = [where: string, value: unknown];

/** Where one variable of a later page comes from. */
type Basis =
  | { from: "clue"; where: string; as?: "number" | "string" }
  | { from: "length"; plus: number }
  | { from: "step"; by: number; first: number }
  | { from: "constant"; value: unknown };

/** The possible bases of each variable that differs from the first page's, the likeliest first. */
export type Continuation = Map<string, { path: ValuePath; bases: Basis[] }>;

/** What the app had in hand when it asked for a page. */
export interface PageRequest {
  start: Fields;
  previous: Fields;
  variables: Fields;
  clues: Clue[];
  /** How many rows were loaded, and how many the previous page had. */
  length: number;
  pageLength: number;
}

export function cluesOf(list: ListWithRows | undefined, direction: Direction): Clue[] {
  if (!list) return [];
  const items = storedRowsOf(list) ?? [];
  const ends = [
    ["last", lastOf(items), list.end],
    ["first", items[0], list.start],
  ] as const;
  return [
    ...list.others.map(({ path, value }): Clue => [path.join(), value]),
    ...(direction === "forwards" ? ends : [...ends].reverse()).flatMap(
      ([end, item, cursor]): Clue[] => [
        [end, cursor],
        ...scalarsIn(item, [end]).map(([path, value]): Clue => [path.join(), value]),
      ],
    ),
  ];
}

function basesOf(path: ValuePath, value: unknown, asked: PageRequest): Basis[] {
  const name = `${lastOf(path)}`;
  const [start, previous] = [asked.start, asked.previous].map((each) => at(each, path));
  if (same(value, previous) || isPageSize(name)) return [{ from: "constant", value }];
  const clues = asked.clues.filter(
    ([, clue]) => clue != null && `${clue as string}` === `${value as string}`,
  );
  const byClue = clues.map(([where, clue]): Basis => ({
    from: "clue",
    where,
    as: typeof clue === typeof value ? undefined : (typeof value as "number" | "string"),
  }));
  if (typeof value !== "number") return [...byClue, { from: "constant", value }];

  const plus = Number(start ?? 0);
  const byLength: Basis[] = value === asked.length + plus ? [{ from: "length", plus }] : [];
  const by = value - Number(previous ?? (value === 2 ? 1 : 0));
  const byStep: Basis[] =
    by === 1 || by === asked.pageLength ? [{ from: "step", by, first: value }] : [];
  // A number may fit several bases by chance, as when rows 1 to 3 are followed by a 3. Its name then decides.
  if (OFFSETS.includes(name)) return [{ from: "length", plus }];
  if (PAGE_NUMBER.test(name)) return [...byStep, ...byClue];
  return NAMES_A_ROW.test(name)
    ? [...byClue, ...byLength, ...byStep]
    : [...byLength, ...byStep, ...byClue];
}

const isSameBasis = (a: Basis, b: Basis): boolean => same({ ...a, first: 0 }, { ...b, first: 0 });

/** What is known after one more page. Each page rules out the bases that do not explain it. */
export function learn(known: Continuation | undefined, asked: PageRequest): Continuation {
  const next: Continuation = new Map();
  for (const [path, value] of scalarsIn(asked.variables)) {
    if (same(value, at(asked.start, path))) continue;
    const earlier = known?.get(path.join())?.bases ?? [];
    const found = basesOf(path, value, asked);
    const both = earlier.filter((a) => found.some((b) => isSameBasis(a, b)));
    // The list may have changed while the page was on its way, which leaves its cursor unexplained.
    const isExplained = found.some(({ from }) => from !== "constant");
    const bases = both.length ? both : isExplained || !earlier.length ? found : earlier;
    next.set(path.join(), { path, bases });
  }
  return next;
}

/** How far a refetch has come. */
export interface Progress {
  clues: Clue[];
  length: number;
  /** How many pages have followed the first. */
  pages: number;
}

function valueFrom(basis: Basis, { clues, length, pages }: Progress): unknown {
  if (basis.from === "constant") return basis.value;
  if (basis.from === "length") return length + basis.plus;
  if (basis.from === "step") return basis.first + basis.by * pages;
  const clue = clues.find(([where]) => where === basis.where)?.[1];
  if (clue == null || !basis.as) return clue;
  return basis.as === "number" ? Number(clue) : `${clue as string}`;
}

const usesOnly = (continuation: Continuation, ...kinds: (Basis["from"] | undefined)[]): boolean =>
  [...continuation.values()].every(({ bases: [basis] }) => kinds.includes(basis?.from));

/** Whether it says how one page follows from another. */
export const isUnderstood = (continuation: Continuation): boolean =>
  !usesOnly(continuation, "constant", undefined) &&
  [...continuation.values()].every(({ bases }) => bases.length);

/** Whether its pages must keep their size, since they are counted. */
export const countsPages = (continuation: Continuation): boolean =>
  !usesOnly(continuation, "constant", "clue", "length");

/** How many pages the app has counted after the first. It goes on from there, however few rows they hold now. */
export function pagesCounted(continuation: Continuation, last: Fields = {}): number {
  const counts = [...continuation.values()].map(({ path, bases: [basis] }) =>
    basis?.from === "step" ? (Number(at(last, path)) - basis.first) / basis.by + 1 : 0,
  );
  return Math.max(0, ...counts);
}

/** The variables of the next page, or `null` if the last page gave no cursor. */
export function continueFrom(
  start: Fields,
  continuation: Continuation,
  progress: Progress,
): Fields | null {
  let variables = start;
  for (const {
    path,
    bases: [basis],
  } of continuation.values()) {
    const value = basis && valueFrom(basis, progress);
    if (value == null && basis?.from === "clue") return null;
    variables = withValueAt(variables, path, value) as Fields;
  }
  return variables;
}
