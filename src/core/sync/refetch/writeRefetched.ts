// Writes the answers of a refetch, and works out what they have settled.
import { withTools } from "../../../development/tools.js";
import { outlineOf } from "../../apollo/selections.js";
import { CacheUpdateError } from "../../errors/CacheUpdateError.js";
import { altered, type Writes } from "../../model/writes.js";
import type { Outcome } from "../../patch/workspace.js";
import { applyMissed } from "../missedChanges.js";
import { writeAnswer } from "../queries/writeAnswer.js";
import { reportError } from "../settings.js";
import type { TrackedCache } from "../TrackedCache.js";
import { checkAnswers, type Checked } from "./checkAnswers.js";
import type { Fetched, Round } from "./fetchLoaded.js";
import { noteAnswer } from "./freshness.js";
import type { RefetchEnd } from "./QueryState.js";
import { RoundWriter } from "./RoundWriter.js";
import type { StaleField, StaleQuery } from "./staleQueries.js";

/** What came of writing some answers. */
export interface Landing {
  ends: Map<StaleQuery, RefetchEnd>;
  /** The outcomes of the changes that the answers had missed. */
  missed: Outcome[];
}

/** The stale fields that an answer was sent for, and has not settled. */
const unsettledBy = ({ query, failure, isInconsistent }: Checked): string[] =>
  query.fields.flatMap(({ name, rootKey }) =>
    isInconsistent || failure?.rootKeys.has(rootKey) ? name : [],
  );

function endOf(
  { query, failure, isInconsistent }: Checked,
  { doubt }: RoundWriter,
  writes: Writes,
): RefetchEnd {
  if (failure) return { kind: "failed", answer: failure.answer };
  if (doubt || isInconsistent) return { kind: "doubted", mayLag: doubt === "lag" };
  // Each keystroke of an editor changes its row's fields, and that is still a burst.
  const isTelling = ({ call, staleness }: StaleField): boolean =>
    !!call.inner || (!!staleness.variant && staleness.reason !== "unreturned");
  return {
    kind: "answered",
    hasChanged: query.fields.some((field) => isTelling(field) && altered(writes, field)),
  };
}

export function writeRefetched(fetched: Fetched[], round: Round, tracked: TrackedCache): Landing {
  const { settings, sentAt, state } = round;
  const answers = fetched.map((each) => checkAnswers(each, round, tracked));
  const writer = new RoundWriter(answers, round, tracked);
  const checkRules = withTools(() =>
    settings.rules?.beforeRefetch(
      answers.flatMap(({ query }) => query.fields),
      round,
      tracked,
    ),
  );

  const writes = writeAnswer(
    sentAt,
    "refetch",
    tracked,
    () => writer.write(),
    (all, draft) => {
      writer.keepCached(all, draft);
      for (const { write, pages } of answers)
        if (write) state.pages.noteRefetched(write, pages, all, settings.lists, draft);
    },
  );
  if (!writer.doubt) {
    const unsettled = new Set(answers.flatMap(unsettledBy));
    // With no write to hold, a query has gone round this link, and Apollo has stored it.
    const stored = answers.flatMap(({ query, answers: all }) =>
      all.some(({ write }) => write) ? [] : query.fields,
    );
    noteAnswer(
      writes,
      answers.flatMap(({ write }) => write ?? []),
      sentAt,
      unsettled,
      tracked,
    );

    for (const name of [...writer.settled, ...stored.map((field) => field.name)])
      if (!unsettled.has(name)) state.stale.noteFetched(name, sentAt);
    state.results.noteAgreed(writes);
    checkRules?.();
  }

  for (const { query, failure } of answers) {
    const { name = "a query" } = outlineOf(query.options.query);
    const isStillStale = query.fields.some((field) => state.stale.of(field.name));
    if (failure && isStillStale)
      reportError(settings, new CacheUpdateError("REFETCH_FAILED", name, failure.error));
  }
  return {
    ends: new Map(answers.map((each) => [each.query, endOf(each, writer, writes)])),
    missed: applyMissed(state.timeline.changes.since(sentAt), writes, tracked, settings),
  };
}
