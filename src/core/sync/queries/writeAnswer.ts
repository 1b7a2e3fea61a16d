// What the app's queries and the link's refetches share on their way to the store.
import { Draft } from "../../apollo/Draft.js";
import { writesOf } from "../../apollo/hooks.js";
import { entityIn } from "../../apollo/stores.js";
import { pick, type Fields } from "../../model/values.js";
import type { Writes } from "../../model/writes.js";
import type { Moment } from "../../timeline/Clock.js";
import { TrackedCache } from "../TrackedCache.js";

/** Says whether a field keeps its `prior` value in place of the one that an answer has `served`. */
type KeepsCached = (id: string, key: string, prior: Fields | undefined, served: unknown) => boolean;

/** Undoes the write of each field that `keeps` chooses, and takes it out of `writes`. */
export function keepCachedFields(writes: Writes, draft: Draft, keeps: KeepsCached): void {
  for (const [id, write] of writes) {
    const { prior, fields } = write;
    const current = entityIn(draft.store, id) ?? {};
    const kept = (prior === current ? [] : Object.keys(fields)).filter(
      (key) => prior?.[key] !== current[key] && keeps(id, key, prior, current[key]),
    );
    if (!kept.length) continue;
    for (const key of kept) draft.set(id, [key], prior?.[key]);
    if (!prior) draft.evict(id);
    write.fields = pick(fields, (key) => !kept.includes(key));
  }
}

/** Runs `write` with no broadcast, has `correct` put right what was written, and enters the outcome in the journal. */
export function writeAnswer(
  sentAt: Moment,
  by: "query" | "refetch",
  tracked: TrackedCache,
  write: () => void,
  correct: (writes: Writes, draft: Draft) => void,
): Writes {
  const { timeline, root } = tracked.state;
  const writes = tracked.writeAs(by, () => {
    const all = writesOf(tracked.cache, root, write);
    const draft = tracked.draftOfRoot();
    correct(all, draft);
    draft.commit();
    return all;
  });
  if (by === "refetch") tracked.state.trailing.forgetReplaced(writes);
  timeline.recordQuery(writes, by, sentAt, (id) => entityIn(root, id));
  return writes;
}
