// Works out the directive of one mutation from what it was seen to do. What nothing explains is refetched.
import { memo } from "../../../core/model/tables.js";
import { refOf, ROOT } from "../../../core/model/values.js";
import type { AnsweredField } from "../ServerState.js";
import { findVanished, isExplainedByEvict, type Vanished } from "./deletion.js";
import { editedColumnsIn, mayDependOn } from "./dependents.js";
import { isChanged, type Case, type History } from "./History.js";
import { rowSourcesOf, typeOfRow, valueIn } from "./inputs.js";
import type { InferredStep, RowSource, Scope } from "./model.js";
import { gainedBy, inferMoves, isCreated, lostBy, rowTypesIn } from "./moves.js";
import type { Move } from "./predict.js";
import { ownerScopesOf, scopesOf, wholeScopeOf, type Sample } from "./scopes.js";
import { inferSet } from "./sets.js";

/** A count that fell with each of fewer deletes than this may only count the rows in some state. */
const MIN_DELETES = 3;

type IsCompared = (field: AnsweredField) => boolean;

function groupedByKey(samples: Sample[]): Map<string, Sample[]> {
  const groups = new Map<string, Sample[]>();
  for (const sample of samples) memo(groups, sample.after.key, (): Sample[] => []).push(sample);
  return groups;
}

const samplesIn = (seen: Case, isCompared: IsCompared): Sample[] =>
  seen.differences.filter(({ after }) => isCompared(after)).map((each) => ({ ...each, seen }));

const hasRows = (samples: Sample[]): boolean => samples.some(({ after }) => after.part === "rows");

const toStep = (
  { scope, ...move }: Move,
  key: string,
  kind: "count" | undefined,
): InferredStep => ({
  ...move,
  parent: scope.parent,
  search: scope.search,
  targets: [{ key, name: scope.name, kind }],
});

const refetchOf = (key: string, { name, parent, search }: Scope): InferredStep => ({
  operation: "REFETCH",
  parent,
  search,
  targets: [{ key, name }],
});

/** A row that has moved may have left a list that was not open, so only a new row narrows a refetch by its arguments. */
function refetchScopeOf(samples: Sample[], cases: Case[]): Scope {
  const changed = samples.filter(isChanged);
  const isByNewRow = (sample: Sample): boolean =>
    sample.after.part !== "rows" ||
    gainedBy(sample).some((id) => sample.namedRows.has(id) && isCreated(sample.seen, id));
  const narrow =
    hasRows(samples) && changed.every(isByNewRow) ? scopesOf(changed, samples, cases) : [];
  return (
    narrow[0] ?? ownerScopesOf(changed, cases)[0] ?? wholeScopeOf((samples[0] as Sample).after)
  );
}

/** The rows that a count could be about: those of the other steps, and then any that the mutation names. */
function rowsForCounts(steps: InferredStep[], cases: Case[]): RowSource[] {
  const [first] = cases;
  const found = [...(first?.result.found.values() ?? [])].flat();
  const types = first ? [...new Set(found.map((id) => typeOfRow(first, id)))].filter(Boolean) : [];
  const named = types.flatMap((type) => rowSourcesOf(cases, type, "ADD").slice(0, 1));
  const used = steps.flatMap(({ row }) => (row && row.type !== "Query" ? row : []));
  return [...named.filter(({ isResult }) => isResult), ...used, ...named];
}

/** The numbers that another mutation has moved in step with a list of some type, and so may count that type's rows. */
function countsOf(type: string, histories: History[], isCompared: IsCompared): Sample[] {
  return histories.flatMap(({ cases }) =>
    cases.flatMap((seen) => {
      const changed = samplesIn(seen, isCompared).filter(isChanged);
      const isNamedRow = (sample: Sample, id: string): boolean =>
        sample.namedRows.has(id) && typeOfRow(seen, id) === type;
      const moved = changed.flatMap((sample) =>
        [...gainedBy(sample), ...lostBy(sample)].filter((id) => isNamedRow(sample, id)),
      );
      const movedByOne = ({ start, after }: Sample): boolean =>
        after.part === "value" &&
        Math.abs((after.value as number) - (start as number)) === 1 &&
        typeof start === "number";
      return moved.length
        ? changed.filter((sample) => movedByOne(sample) && !moved.includes(sample.after.owner))
        : [];
    }),
  );
}

class Inference {
  readonly steps: InferredStep[] = [];
  private readonly fields: Map<string, Sample[]>;

  constructor(
    private readonly cases: Case[],
    isCompared: IsCompared,
  ) {
    this.fields = groupedByKey(cases.flatMap((seen) => samplesIn(seen, isCompared)));
  }

  explains(key: string): boolean {
    return this.steps.some(({ targets }) => targets.some((target) => target.key === key));
  }

  /** The changed fields that no step explains yet. */
  private get open(): [string, Sample[]][] {
    return [...this.fields].filter(
      ([key, samples]) => samples.some(isChanged) && !this.explains(key),
    );
  }

  inferDeletion(name: string): Vanished | undefined {
    const vanished = findVanished([...this.fields.values()], this.cases, name);
    if (vanished?.certainty !== "deleted") return vanished;
    const explained = this.open.filter(([, samples]) => isExplainedByEvict(samples, vanished.row));
    const targets = explained.map(([key]) => ({ key, name: key }));
    this.steps.push({ operation: "REMOVE", form: "evict", row: vanished.row, targets });
    return vanished;
  }

  inferLists(): void {
    for (const [key, samples] of this.open.filter(([, each]) => hasRows(each)))
      this.inferMoves(key, samples, []);
  }

  inferSets(): void {
    const typeOf = ([{ after }]: Sample[] & [Sample]): string =>
      after.owner === ROOT ? "Query" : (after.path[0]?.type ?? "");
    const unexplained = [...this.fields].flatMap(([key, samples]) =>
      this.explains(key) ? [] : [samples as [Sample]],
    );
    const sets = [...new Set(this.open.map(([, samples]) => typeOf(samples as [Sample])))].flatMap(
      (type) =>
        inferSet(
          type,
          unexplained.filter((samples) => typeOf(samples) === type),
          this.cases,
        ) ?? [],
    );
    this.steps.unshift(...sets);
  }

  inferCounts(): void {
    const rows = rowsForCounts(this.steps, this.cases);
    for (const [key, samples] of this.open.filter(([, each]) => !hasRows(each)))
      this.inferMoves(key, samples, rows);
  }

  refetchTheRest(): void {
    for (const [key, samples] of this.open)
      this.steps.push(refetchOf(key, refetchScopeOf(samples, this.cases)));
  }

  refetchDependents(): void {
    const columns = editedColumnsIn(this.cases);
    for (const [key, samples] of columns.length ? this.fields : [])
      if (!this.explains(key) && mayDependOn(columns, samples))
        this.steps.push(refetchOf(key, wholeScopeOf((samples[0] as Sample).after)));
  }

  /** If the row was deleted after all, it has left the other lists of its type too. */
  refetchListsOf(type: string): void {
    for (const [key, samples] of this.fields)
      if (!this.explains(key) && rowTypesIn(samples).includes(type))
        this.steps.push(refetchOf(key, wholeScopeOf((samples[0] as Sample).after)));
  }

  private inferMoves(key: string, samples: Sample[], rows: RowSource[]): void {
    const moves = inferMoves(samples, this.cases, rows) ?? [];
    // A toggle is written as its ADD alone.
    const written = moves.filter(({ condition, operation }) => !condition || operation === "ADD");
    this.steps.push(
      ...written.map((move) => toStep(move, key, hasRows(samples) ? undefined : "count")),
    );
  }
}

/** A result that the link takes for a failure needs no directive, unless one has changed something. */
function casesToExplain(
  { cases }: History,
  isCompared: IsCompared,
): { cases: Case[]; needsWhen: boolean } {
  const failures = cases.filter(({ result }) => result.outcome === "failure");
  const needsWhen = failures.some(({ differences }) =>
    differences.some((each) => isChanged(each) && isCompared(each.after)),
  );
  return { cases: needsWhen ? cases : cases.filter((seen) => !failures.includes(seen)), needsWhen };
}

/** `histories` are those of all the app's mutations. */
export function inferSteps(
  history: History,
  histories: History[],
  isCompared: IsCompared,
): InferredStep[] {
  const { cases, needsWhen } = casesToExplain(history, isCompared);
  const inference = new Inference(cases, isCompared);
  const vanished = inference.inferDeletion(history.name);
  inference.inferLists();
  inference.inferSets();
  if (!vanished || cases.length >= MIN_DELETES) inference.inferCounts();
  inference.refetchTheRest();
  inference.refetchDependents();

  if (vanished?.certainty === "maybe-deleted") inference.refetchListsOf(vanished.row.type);
  const counts =
    vanished?.certainty === "deleted" ? countsOf(vanished.row.type, histories, isCompared) : [];
  for (const [key, samples] of groupedByKey(counts))
    if (!inference.explains(key)) {
      const viaViewer = ownerScopesOf(samples, []).find(({ parent }) => !parent);
      inference.steps.push(refetchOf(key, viaViewer ?? wholeScopeOf((samples[0] as Sample).after)));
    }
  for (const [key, field] of history.changedSomehow)
    if (isCompared(field) && !inference.explains(key) && !isAlwaysReturned(field, cases))
      inference.steps.push(refetchOf(key, wholeScopeOf(field)));
  return inference.steps.map((step) => ({
    ...step,
    needsWhen: needsWhen && step.operation !== "REFETCH",
  }));
}

const isAlwaysReturned = ({ path: [field] }: AnsweredField, cases: Case[]): boolean =>
  cases.some(({ result }) =>
    [...result.entities.values()].some(
      (row) => field && row.__typename === field.type && field.storeKey in row,
    ),
  );

/** A mutation whose result says all still needs a directive, so that a generated one does not refetch. */
export function stepsThatSpareRefetch({ cases }: History, steps: InferredStep[]): InferredStep[] {
  if (steps.length) return steps.some(({ operation }) => operation === "REFETCH") ? [] : steps;
  const types = cases.map((seen) =>
    typeOfRow(seen, refOf(valueIn(seen, { path: ["data", seen.result.root.key] })) ?? ""),
  );
  const [type] = types;
  return type && types.every((each) => each === type)
    ? [{ operation: "SET", form: "payload", row: { type }, targets: [] }]
    : [];
}
