// An answer from the server proves fresh the fields that it has written.
import type { Write } from "../../apollo/internals.js";
import { mergesField } from "../../apollo/policies.js";
import { findStoredFields } from "../../apollo/storedFields.js";
import { entityIn } from "../../apollo/stores.js";
import { readList } from "../../conventions/shape.js";
import { asFields, isInline, pick, same, type Fields } from "../../model/values.js";
import { nameOf, namesIn } from "../../model/variant.js";
import type { Writes } from "../../model/writes.js";
import type { Moment } from "../../timeline/Clock.js";
import type { TrackedCache } from "../TrackedCache.js";

/**
 * The names of the fields that an answer has written. A `merge` function may keep older fields in an object
 * without an id, so there only those count that the answer has.
 */
function namesFetched(
  writes: Writes,
  answers: Write[],
  { cache, state }: TrackedCache,
): Set<string> {
  const names = new Set<string>();
  let selected: Set<string> | undefined;
  function isSelected(name: string): boolean {
    selected ??= new Set(
      answers
        .flatMap((answer) => findStoredFields(cache, answer, answer.result ?? {}, () => true))
        .map(({ place }) => nameOf(place)),
    );
    return selected.has(name);
  }
  function addField(name: string, holder: Fields, key: string): void {
    const value = holder[key];
    names.add(name);
    if (!isInline(value)) return;
    const mayBeMerged = mergesField(cache, holder, key);
    for (const inner in value)
      if (!mayBeMerged || isSelected(`${name} ${inner}`))
        addField(`${name} ${inner}`, value, inner);
    // A list is not fresh while its rows or its total are from an earlier answer.
    const { rows, edges, count } = (mayBeMerged && readList(value, asFields)?.paths) || {};
    if ([edges ?? rows, count].some((path) => path && !names.has(`${name} ${path[0]}`)))
      names.delete(name);
  }
  for (const [id, { fields }] of writes) {
    const holder = entityIn(state.root, id) ?? {};
    for (const key in fields) addField(`${id} ${key}`, holder, key);
  }
  return names;
}

/** Notes the fields that a request which left at `sentAt` has fetched, but for some that it has not settled. */
export function noteAnswer(
  writes: Writes,
  answers: Write[],
  sentAt: Moment,
  unsettled: ReadonlySet<string>,
  tracked: TrackedCache,
): void {
  const { stale } = tracked.state;
  if (stale.isEmpty) return;
  for (const name of namesFetched(writes, answers, tracked))
    if (!unsettled.has(name)) stale.noteFetched(name, sentAt);
  if ((stale.invalidation?.cause.arrivedAt ?? 0) < sentAt) return;
  for (const [id, { prior, fields }] of writes)
    for (const name of namesIn(
      id,
      pick(fields, (key) => !same(prior?.[key], fields[key])),
    ))
      stale.noteAltered(name, sentAt);
}
