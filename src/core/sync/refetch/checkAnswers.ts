// Which parts of a refetch may be written, and which have failed?
import { withoutRootKeys } from "../../apollo/documents.js";
import { errorsUnder, type PlacedError } from "../../apollo/failures.js";
import type { Answer } from "../../apollo/requests.js";
import type { Variant } from "../../model/variant.js";
import type { LoggedChange } from "../../timeline/ChangeLog.js";
import type { Clock } from "../../timeline/Clock.js";
import type { FetchedPages } from "../pages/fetchPages.js";
import type { TrackedCache } from "../TrackedCache.js";
import type { Fetched, Round } from "./fetchLoaded.js";
import type { StaleQuery } from "./staleQueries.js";

/** A list that changes all the time must be written in the end, though its pages may not fit together. */
const MAX_INCONSISTENT = 2;
/** An error that every retry brings is the server's answer. */
const MAX_ERRORS = 3;

/** One query's refetch, once its errors and pages have been looked at. */
export interface Checked extends Fetched {
  /** The answer that stands for its failure, and the root fields that have failed. */
  failure?: { answer: Answer; error: unknown; rootKeys: Set<string> };
  /** Its pages may be from either side of a change. */
  isInconsistent: boolean;
  /** The lists whose fetched values must not be stored. */
  setAside: Variant[];
}

/** Pages from either side of a change may leave a gap between them, or repeat a row. */
function isInconsistent(
  { field }: Variant,
  { requests, totals }: FetchedPages,
  { sentAt, state }: Round,
  clock: Clock,
): boolean {
  if (totals.size > 1) return true;
  const isAboutList = ({ change }: LoggedChange): boolean =>
    change.fields.some(({ name }) => name === field.name);
  const mayHaveChanged =
    clock.openChanges.size > 0 || state.timeline.changes.since(sentAt).some(isAboutList);
  return requests.size > 1 && mayHaveChanged;
}

/** The errors under a root field that the app's own query would not have taken for a part of its answer. */
function unusualErrors(
  rootKey: string,
  answer: Answer,
  query: StaleQuery,
  tracked: TrackedCache,
): PlacedError[] {
  const { failures } = tracked.state.queries.of(query.key).attempts;
  const isUsual = ({ error, nulls }: PlacedError): boolean =>
    nulls !== "root" &&
    (tracked.isUsualError(error) || (nulls === "field" && failures >= MAX_ERRORS));
  return errorsUnder(rootKey, answer).filter((each) => !toleratesErrors(query) || !isUsual(each));
}

const toleratesErrors = ({ options }: StaleQuery): boolean =>
  (options.errorPolicy ?? "none") !== "none";

export function checkAnswers(fetched: Fetched, round: Round, tracked: TrackedCache): Checked {
  const { query, answers, pages, lists } = fetched;
  const checked: Checked = { ...fetched, isInconsistent: false, setAside: [] };
  const broken = new Set<string>();
  function fail(rootKey: string, answer: Answer, error: unknown): void {
    checked.failure ??= { answer, error, rootKeys: new Set() };
    checked.failure.rootKeys.add(rootKey);
  }

  for (const rootKey of new Set(query.fields.map((field) => field.rootKey)))
    for (const answer of answers) {
      if (answer.failure) fail(rootKey, answer, answer.failure.error);
      for (const { error, nulls } of unusualErrors(rootKey, answer, query, tracked)) {
        fail(rootKey, answer, error);
        if (!toleratesErrors(query) || nulls !== "field") broken.add(rootKey);
      }
    }
  if (fetched.write && broken.size) checked.write = withoutRootKeys(fetched.write, broken);

  const { retries } = round.state.queries.of(query.key).attempts;
  for (const [{ rootKey }, variant] of lists) {
    const list = pages.get(variant);
    if (list?.end === "short") {
      const error = new Error("Its later pages cannot be asked for");
      fail(rootKey, { errors: [], failure: { error } }, error);
    }
    const inconsistent = !!list && isInconsistent(variant, list, round, tracked.clock);
    checked.isInconsistent ||= inconsistent;
    if (list?.end === "short" || (inconsistent && retries < MAX_INCONSISTENT))
      checked.setAside.push(variant);
  }
  return checked;
}
