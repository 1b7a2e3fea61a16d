// What one job may trust of the store, given the results that raced it.
import type { Variant, World } from "../engine/change.js";
import type { Verdict } from "../engine/verdict.js";
import { createDraft, valueAt } from "../store/draft.js";
import { readList } from "../store/shape.js";
import { nameOf } from "../store/variants.js";
import { pick, refOf, same, type Fields } from "../values.js";
import { baselineOf, landedOn, trusted } from "./memory.js";
import type { Scope } from "./patch.js";
import type { Job } from "./apply.js";

/** Leaves out the parts of a variant that the result itself wrote. */
function spareWritten(variant: Variant, written: Map<string, Fields>): Verdict | undefined {
  const resolve = (value: unknown): Fields | undefined =>
    refOf(value) ? written.get(refOf(value)!) : (value as Fields);
  const value =
    written.get(refOf(variant.value)!) ?? valueAt(resolve, written.get(variant.id), variant.path);
  const current = value !== undefined && readList(value, resolve, variant.aim.rule?.shape);
  const { list } = variant;
  if (!current || !list) return;
  variant.list = {
    ...list,
    ...(current.rows && { rows: undefined, edges: undefined }),
    ...(current.paths.count && { count: undefined }),
  };
  return variant.list.rows || variant.list.count !== undefined ? undefined : { skip: "current" };
}

export function scopeOf(job: Job): Scope {
  const { cache, store, memory, since, written, under } = job;
  const draft = createDraft(cache, store);
  const racing = memory.landings.length > 0 || since < memory.landingFloor;

  // A value that a racing query changed may not match the row's place in lists that it did not fetch.
  const resolve: World["resolve"] = (value) => {
    const id = refOf(value);
    const fields = draft.resolve(value);
    if (!id || !fields || under) return fields;
    const prior = racing && baselineOf(memory, id, since)?.prior;
    return trusted(
      memory,
      id,
      prior
        ? pick(fields, (key) =>
            prior.__typename
              ? prior[key] === undefined || same(prior[key], fields[key])
              : key === "__typename" || key === "id",
          )
        : fields,
    );
  };

  return {
    cache,
    store,
    memory,
    draft,
    resolve: racing || memory.doubting ? resolve : draft.resolve,
    provisional: job.provisional,
    prepare(variant) {
      const current =
        written && (written.has(variant.id) || refOf(variant.value))
          ? spareWritten(variant, written)
          : undefined;
      variant.raced =
        (racing && landedOn(memory, variant, since, !!under)) ||
        (!under && memory.stale.size > 0 && memory.stale.has(nameOf(variant))) ||
        job.disturbed?.(variant);
      return job.spared?.(variant) ? { skip: "current" } : current;
    },
  };
}
