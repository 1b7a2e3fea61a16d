// `verify: true`: asks the server for each variant that the link called sure, and compares.
import type { Cache, Write } from "../../apollo/internals.js";
import { identify } from "../../apollo/policies.js";
import { fieldsShownBy } from "../../apollo/readers.js";
import { findStoredFields } from "../../apollo/storedFields.js";
import { isObject, type Fields } from "../../model/values.js";
import { nameOf, type Variant } from "../../model/variant.js";
import { readArguments } from "../../rules/reading.js";
import { readList } from "../../rules/shape.js";
import { mayHaveGrown } from "../refetch/heldRefetch.js";
import type { Source } from "../refetch/Readers.js";
import { fetchUnwritten } from "../refetch/requests.js";
import { variantText, warn, type Settled } from "./warn.js";

/** The server may have seen a change whose subscription event is still on its way. */
const EVENT_WAIT_MS = 200;

const asFields = (value: unknown): Fields | undefined => (isObject(value) ? value : undefined);

function summaryOf(
  value: unknown,
  { field, args = {} }: Variant,
  cache: Cache,
): { rows: string[]; counts: string } {
  const { rows = [], count, pages } = readList(value, asFields, field.rule?.shape) ?? {};
  const ids = rows.map((row) => identify(cache, asFields(row) ?? {}) ?? JSON.stringify(row));
  const hasOrder = !field.rule || field.rule.row || readArguments(field.rule, args).sort?.length;
  const counts =
    (count === undefined ? "" : ` count ${count}`) + (pages === undefined ? "" : ` pages ${pages}`);
  return { rows: hasOrder ? ids : ids.sort(), counts };
}

function findDifference(variant: Variant, answer: Write, cache: Cache): string | undefined {
  const { name } = variant.field;
  const [cached, served] = [
    fieldsShownBy(cache, answer, new Set([name])),
    findStoredFields(cache, answer, answer.result ?? {}, (each) => each.name === name),
  ].map((fields) => fields.find(({ place }) => nameOf(place) === nameOf(variant)));
  if (!cached || !served) return undefined;
  const ours = summaryOf(cached.value, variant, cache);
  const theirs = summaryOf(served.value, variant, cache);
  // Of a growing list the server was asked for one page, which is at one end.
  const shorter = Math.min(ours.rows.length, theirs.rows.length);
  const agreesAt = (cut: (rows: string[]) => string[]): boolean =>
    cut(ours.rows).join() === cut(theirs.rows).join();
  const sameRows = mayHaveGrown(variant)
    ? agreesAt((rows) => rows.slice(0, shorter)) || agreesAt((rows) => rows.slice(-shorter))
    : agreesAt((rows) => rows);
  if (sameRows && ours.counts === theirs.counts) return undefined;
  return `the cache has [${ours.rows.join(", ")}]${ours.counts}, and the server [${theirs.rows.join(", ")}]${theirs.counts}`;
}

async function verifySource(
  { options, variants }: Source,
  { tracked, operation }: Settled,
): Promise<void> {
  const { cache, client, clock, state } = tracked;
  const sentAt = clock.now;
  const isQuiet = (): boolean =>
    tracked.state === state && !clock.hasOpenChange && !state.timeline.changes.since(sentAt).length;
  await Promise.resolve();
  const answer =
    client && isQuiet()
      ? await fetchUnwritten(client, options, { cacheUpdateVerify: true })
      : undefined;
  if (!answer || !variants.some((variant) => findDifference(variant, answer, cache))) return;
  await new Promise((resolve) => setTimeout(resolve, EVENT_WAIT_MS));
  for (const variant of isQuiet() ? variants : []) {
    const difference =
      !state.timeline.variants.isUnsure(variant) && findDifference(variant, answer, cache);
    if (difference)
      warn(
        operation.settings,
        `after ${operation.name ?? "a change"}, ${variantText(variant.field, variant.args)} is wrong: ${difference}. ` +
          "Unless someone else changed it, correct its rule or the directive.",
      );
  }
}

export function verify(settled: Settled): void {
  const { readers, outcomes, tracked } = settled;
  const sure = outcomes
    .filter(
      ({ verdict, variant }) =>
        verdict.kind === "sure" && !tracked.state.timeline.variants.isUnsure(variant),
    )
    .map(({ variant }) => variant);
  const active = readers.amongActive(sure);
  const shown = new Set(active.flatMap(({ variants }) => variants.map(nameOf)));
  const recent = readers.amongRecent(sure.filter((variant) => !shown.has(nameOf(variant))));
  // A request that fails shows nothing about the cache.
  for (const source of [...active, ...recent]) verifySource(source, settled).catch(() => {});
}
