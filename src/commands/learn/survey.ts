// Takes every list through its steps: a sample, its paging, its inputs, and last a test of the rule.
import { isRequiredArgument } from "graphql";
import { isIdName } from "../../core/conventions/spellings.js";
import { isMany } from "../generate/types.js";
import { findContradiction } from "./contradiction.js";
import { exploreCount } from "./counts.js";
import { FilterTypes } from "./filterTypes.js";
import { OrderTypes } from "./orderTypes.js";
import { learnPaging } from "./paging.js";
import { literalOf } from "./printFilter.js";
import { evaluateRule, type Lesson } from "./printRules.js";
import { NO_IDS, Sampler, type Refusal, type Sample } from "./sample.js";
import { conclude, explore, type Findings } from "./study.js";
import type { Target } from "./targets.js";

export type OnProgress = (line: string) => void;

export interface Surveyed {
  key: string;
  target: Target;
  sample: Sample | Refusal;
  findings: Findings | Refusal;
}

/** Lists on Query come first, since they show the ids that the others need. */
async function sampleAll(
  targets: Target[],
  sampler: Sampler,
  onProgress: OnProgress,
): Promise<Map<Target, Sample | Refusal>> {
  const depthOf = ({ routes }: Target): number => Math.min(...routes.map(({ length }) => length));
  const samples = new Map<Target, Sample | Refusal>();
  for (const target of [...targets].sort((a, b) => depthOf(a) - depthOf(b))) {
    onProgress(`Reading ${target.list.key} (${samples.size + 1} of ${targets.length})`);
    samples.set(target, await sampler.sample(target));
  }
  for (const [target, sample] of samples)
    if (sample === NO_IDS) samples.set(target, await sampler.sample(target));
  return samples;
}

export async function survey(
  targets: Target[],
  sampler: Sampler,
  onProgress: OnProgress,
): Promise<Surveyed[]> {
  const samples = await sampleAll(targets, sampler, onProgress);
  const usable = [...samples.values()].filter((sample): sample is Sample => !("why" in sample));
  const found = new Map<Sample | Refusal, Findings | Refusal>();
  const lists: Findings[] = [];
  const types = { filters: new FilterTypes(), orders: new OrderTypes() };
  // Counts come last, since only lists show the rows that they count.
  for (const sample of usable.sort((a, b) => Number(!a.table) - Number(!b.table))) {
    onProgress(
      `Trying the arguments of ${sample.target.list.key} (${found.size + 1} of ${usable.length})`,
    );
    const findings = sample.table
      ? await explore(sample, sample.table, await learnPaging(sample), types)
      : await exploreCount(sample, sampler.allTables, lists, types);
    if (sample.table && !("why" in findings)) lists.push(findings);
    found.set(sample, findings);
  }
  return targets.map((target) => {
    const sample = samples.get(target) ?? NO_IDS;
    return {
      key: target.list.key,
      target,
      sample,
      findings: found.get(sample) ?? (sample as Refusal),
    };
  });
}

/** The directive that adds a row to a list. A list that Query leads to with no argument, as the viewer's, is named by that path. */
function directiveFor({ list, routes }: Target): string {
  const plain = routes.find((route) =>
    route.slice(0, -1).every(({ field }) => !field.args.length && !isMany(field)),
  );
  const path = plain?.map(({ field }) => field.name) ?? [];
  const name = path.length > 1 ? ["Query", ...path].join(".") : (path[0] ?? list.key);
  const ids = list.field.args
    .filter(isRequiredArgument)
    .map((each) => each.name)
    .filter(isIdName);
  const scope = !plain ? ", parent" : ids.length ? `, searchVariables: ${literalOf(ids)}` : "";
  return `{ queriesToUpdate: [${literalOf(name)}]${scope} }`;
}

export function lessonsOf(surveyed: Surveyed[]): Lesson[] {
  const tested = surveyed.flatMap(({ findings }) =>
    "why" in findings
      ? []
      : findings.inputs.flatMap(({ meaning }) =>
          meaning.kind === "comparison" ? `${findings.table.type.name}.${meaning.column.name}` : [],
        ),
  );
  return surveyed.map((each) => lessonOf(each, new Set(tested)));
}

function lessonOf({ key, target, findings: found }: Surveyed, tested: ReadonlySet<string>): Lesson {
  const findings = "why" in found ? found : conclude(found, tested);
  if ("why" in findings)
    return {
      key,
      ...findings,
      why: findings.needsDirective ? `${findings.why}. Use ${directiveFor(target)}` : findings.why,
    };
  const faultOf = (each: Findings): string | undefined =>
    findContradiction(evaluateRule(each), each.sample, each.table);
  const fault = faultOf(findings);
  if (!fault) return { key, findings };
  // A server that promises no order may seem to have one until it is asked for a part of the list.
  const withoutOrder = (isDropped: (index: number) => boolean): Findings => ({
    ...findings,
    orders: findings.orders.map((order, index) =>
      isDropped(index) ? { ...order, keys: undefined } : order,
    ),
  });
  const weaker = [
    { ...findings, ordersOnlyUnfiltered: true },
    withoutOrder((index) => !index),
    { ...withoutOrder(() => true), orderInput: undefined },
  ].find((each) => !faultOf(each));
  return weaker
    ? { key, findings: weaker }
    : { key, why: "no rule fits all its answers", example: fault };
}
