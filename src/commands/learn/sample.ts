// Reads the start of a list with no filter, which every other answer is compared with.
import type { DescribedList, Description } from "../generate/describe.js";
import { memo } from "../../core/model/tables.js";
import { lastOf, sameItems } from "../../core/model/values.js";
import {
  isInteger,
  leavesIn,
  mayBeId,
  readInputs,
  requiredIn,
  type Input,
  type InputValues,
} from "./inputs.js";
import { Prober, type Answer, type Route } from "./Prober.js";
import { callRoute, idsFor, mayBeLimit } from "./routes.js";
import type { Server } from "./Server.js";
import { Table, type Interest } from "./Table.js";
import type { Target } from "./targets.js";
import { countPathOf, wrapperOf, type Wrapper } from "./wrapper.js";

/** The most rows that are asked for. A server that refuses one size is asked for the next. */
const SIZES = [100, 50, 20, 10];
/** How many ids are kept for the later calls, each of which is made once for each id. */
const MAX_IDS = 3;
/** How many routes to a list are tried, the cheapest first. */
const MAX_ROUTES = 3;

export interface Sample {
  target: Target;
  prober: Prober;
  table?: Table;
  wrapper?: Wrapper;
  /** The values that every call has: a limit, and whatever is required. */
  base: InputValues;
  /** The input that was seen to limit the rows. */
  limit?: Input;
  /** The answers to `base`, by their scope. */
  baselines: Map<string, Answer>;
  /** The most rows that an answer can hold. One of that length may be cut short. */
  room: number;
}

/** Why a list has no rule, as the end of a sentence. */
export interface Refusal {
  why: string;
  /** A case that shows it. It quotes the server, so it is printed and never written. */
  example?: string;
  /** No query can explain the list, however many rows it has. */
  needsDirective?: boolean;
  /** The server refused the list, so nothing is known of it. */
  isError?: boolean;
}

export const textOf = ({ why, example }: Refusal): string => (example ? `${why}: ${example}` : why);

export const NO_IDS: Refusal = {
  why: "no list showed an id to ask for it with",
  needsDirective: true,
};

export const sizeOf = ({ rows, count }: Answer): number => count ?? rows.length;

export const isWhole = (answer: Answer, { room }: Sample): boolean => answer.rows.length < room;

/** Asks for the list with each set of values on top of the base. */
export const askWith = (
  { prober, base }: Sample,
  changes: (readonly [Input, unknown])[][],
): Promise<Answer[][]> => prober.ask(changes.map((each) => new Map([...base, ...each])));

/** A required offset starts at 0, and a required page at 0 or 1. */
function startsOf({ inputs, route }: Prober): InputValues[] {
  const numbers = requiredIn(inputs).filter((input) => isInteger(input) && input !== route.idInput);
  return (numbers.length ? [0, 1] : [0]).map(
    (start) => new Map(numbers.map((input) => [input, start])),
  );
}

/** The likely names come first, so that a long list is not read whole while its limit is looked for. */
async function findLimit(prober: Prober): Promise<{ start: InputValues; input?: Input }> {
  const numbers = leavesIn(prober.inputs).filter(
    (input) => isInteger(input) && !mayBeId(input) && input.path.length < 3,
  );
  const likely = numbers.filter(mayBeLimit);
  const starts = startsOf(prober);
  for (const input of [...likely, ...numbers.filter((each) => !likely.includes(each))]) {
    for (const start of starts) {
      const answers = await prober.ask([1, 2].map((size) => new Map([...start, [input, size]])));
      const lengths = answers.map((each) => Math.max(0, ...each.map(sizeOf)));
      // In tidy data an upper bound on a rank, which starts at 1, looks like a limit.
      const [one = {}, two = {}] = answers[1]?.[0]?.rows ?? [];
      const isBound = Object.keys(one).some(
        (field) =>
          typeof one[field] === "number" && Number(one[field]) <= 2 && Number(two[field]) <= 2,
      );
      if (isBound && !likely.includes(input)) continue;
      if (sameItems(lengths, [1, 2]) || (likely.includes(input) && sameItems(lengths, [1, 1])))
        return { start, input };
    }
  }
  return { start: lastOf(starts) ?? new Map<Input, unknown>() };
}

async function readBaselines(
  prober: Prober,
  isCount: boolean,
): Promise<Pick<Sample, "base" | "limit" | "baselines" | "room">> {
  const { start, input } = isCount
    ? { start: new Map<Input, unknown>(), input: undefined }
    : await findLimit(prober);
  const readFirst = async ([size = 0, ...smaller]: number[]): ReturnType<typeof readBaselines> => {
    const base = input ? new Map([...start, [input, size]]) : start;
    const [answers = []] = await prober.ask([base]);
    if (!answers.length && input && smaller.length) return readFirst(smaller);
    const baselines = new Map(answers.map((answer) => [answer.scope, answer]));
    return { base, baselines, limit: input, room: input ? size : Infinity };
  };
  return readFirst(SIZES);
}

export const filledIn = ({ baselines }: Sample): Answer[] => [...baselines.values()].filter(sizeOf);

/** A lookup may have a side effect, so a route through lists comes first. */
const costOf = ({ steps, idInput }: Route): number => steps.length + (idInput ? 10 : 0);

export class Sampler {
  private readonly tables = new Map<unknown, Table>();

  constructor(
    private readonly server: Server,
    private readonly description: Description,
    private readonly interest: Interest,
  ) {}

  get allTables(): Table[] {
    return [...this.tables.values()];
  }

  async sample(target: Target): Promise<Sample | Refusal> {
    const { list } = target;
    const rows = this.rowsOf(list);
    if (rows && "why" in rows) return rows;
    const inputs = readInputs(list.field.args, list.row);
    const routes = target.routes.flatMap(
      (steps) => callRoute(steps, list, inputs, this.description) ?? [],
    );
    const byPath = new Map(
      routes.map((route) => [route.steps.map(({ field }) => field.name).join(), route]),
    );
    let best: Sample | Refusal = NO_IDS;
    for (const route of [...byPath.values()]
      .sort((a, b) => costOf(a) - costOf(b))
      .slice(0, MAX_ROUTES)) {
      const prober = new Prober(this.server, route, inputs, rows, countPathOf(list));
      prober.ids = idsFor(route, list, this.allTables);
      if (!prober.ids.length) continue;
      const sample: Sample = { target, prober, ...rows, ...(await readBaselines(prober, !rows)) };
      const fullest = filledIn(sample).sort((a, b) => sizeOf(b) - sizeOf(a));
      // Where an id is an owner's key, the later calls go to the owners with the most rows.
      const ids = fullest.flatMap(({ scope }) => prober.ids.filter((id) => String(id) === scope));
      if (route.idInput) prober.ids = (ids.length ? ids : prober.ids).slice(0, MAX_IDS);
      if (sample.baselines.size) best = sample;
      else if ("why" in best)
        best = {
          why: prober.failure
            ? "the server refused it"
            : "it has no rows. Add some to the database",
          example: prober.failure,
          isError: !!prober.failure,
        };
      if (fullest.length > 1 || (fullest.length && list.isOnQuery)) break;
    }
    return best;
  }

  /** `undefined` for a count. */
  private rowsOf(list: DescribedList): { table: Table; wrapper: Wrapper } | Refusal | undefined {
    const { row } = list;
    if (countPathOf(list)) return undefined;
    const [wrapper, key] = [wrapperOf(list), row && this.description.keyFieldOf(row)];
    if (!row || !wrapper || !key)
      return {
        why: wrapper ? "its rows have no id" : "it is neither a list of rows nor a count",
        needsDirective: true,
      };
    return {
      wrapper,
      table: memo(this.tables, row, () => new Table(row, key, this.description, this.interest)),
    };
  }
}
