// `verify: true`: asks the server for each variant that the link called sure, and compares.
import type { Cache, QueryOptions, Write } from "../core/apollo/internals.js";
import { identify } from "../core/apollo/policies.js";
import { fieldsShownBy } from "../core/apollo/readers.js";
import { fetchUnwritten } from "../core/apollo/requests.js";
import { Shown } from "../core/apollo/shownFields.js";
import { findStoredFields } from "../core/apollo/storedFields.js";
import { totalsOf } from "../core/conventions/parts.js";
import { readList } from "../core/conventions/shape.js";
import { asFields } from "../core/model/values.js";
import { nameOf, type Variant } from "../core/model/variant.js";
import { later } from "../core/sync/timers.js";
import { TrackedCache } from "../core/sync/TrackedCache.js";
import { variantText, warn, type AppliedResult } from "./warn.js";

/** The server may have seen a change whose subscription event is still on its way. */
const EVENT_WAIT_MS = 200;

function summaryOf(
  value: unknown,
  { field }: Variant,
  cache: Cache,
): { rows: string[]; counts: string } {
  const list = readList(value, asFields, field.rule?.shape);
  const rows = list?.rows ?? [];
  const ids = rows.map((row) => identify(cache, asFields(row) ?? {}) ?? JSON.stringify(row));
  const hasOrder = !field.rule || field.rule.row || field.rule.sort;
  const counts = totalsOf(list)
    .map((part) => ` ${part} ${String(list?.[part])}`)
    .join("");
  return { rows: hasOrder ? ids : ids.sort(), counts };
}

function findDifference(
  variant: Variant,
  answer: Write,
  { cache, state }: TrackedCache,
): string | undefined {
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
  const sameRows = state.pages.mayHaveGrown(variant)
    ? agreesAt((rows) => rows.slice(0, shorter)) || agreesAt((rows) => rows.slice(-shorter))
    : agreesAt((rows) => rows);
  if (sameRows && ours.counts === theirs.counts) return undefined;
  return `the cache has [${ours.rows.join(", ")}]${ours.counts}, and the server [${theirs.rows.join(", ")}]${theirs.counts}`;
}

async function verifyQuery(
  options: QueryOptions,
  variants: Variant[],
  { tracked, operation }: AppliedResult,
): Promise<void> {
  const { client, clock, state } = tracked;
  const sentAt = clock.now;
  const isQuiet = (): boolean =>
    tracked.state === state &&
    !clock.openChanges.size &&
    !state.timeline.changes.since(sentAt).length;
  await Promise.resolve();
  const answer =
    client && isQuiet()
      ? (
          await fetchUnwritten(client, {
            ...options,
            context: { ...options.context, cacheUpdateVerify: true },
          })
        ).write
      : undefined;
  if (!answer || !variants.some((variant) => findDifference(variant, answer, tracked))) return;
  await new Promise<void>((resolve) => later(EVENT_WAIT_MS, resolve));
  for (const variant of isQuiet() ? variants : []) {
    const difference = !state.stale.isBehind(variant) && findDifference(variant, answer, tracked);
    if (difference)
      warn(
        operation.settings,
        `after ${operation.name ?? "a change"}, ${variantText(variant.field, variant.args)} is wrong: ${difference}. ` +
          "Unless someone else changed it, correct its rule or the directive.",
      );
  }
}

export function verify(applied: AppliedResult): void {
  const { outcomes, tracked } = applied;
  const { readers } = tracked.state;
  const sure = outcomes
    .filter(
      ({ verdict, variant }) => verdict.kind === "sure" && !tracked.state.stale.isBehind(variant),
    )
    .map(({ variant }) => variant);
  // A request that fails shows nothing about the cache.
  const left = new Map(sure.map((variant) => [nameOf(variant), variant]));
  for (const reader of [...readers.active(), ...readers.fetched()].flatMap(
    (each) => readers.allowed(each) ?? [],
  )) {
    const variants = new Shown(tracked.draftOfRoot(), reader.request).fields.flatMap(
      ({ name }) => left.get(name) ?? [],
    );
    for (const variant of variants) left.delete(nameOf(variant));
    if (variants.length) verifyQuery(reader.options, variants, applied).catch(() => {});
  }
}
