// Was the row in this variant, is it in, and has it moved? The answer for declared lists.
import { all, isObject, refOf, same, type Fields, type Maybe } from "../values.js";
import type { Change, Transition, Variant, World } from "./change.js";
import type { Reading } from "./reading.js";
import type { Verdict } from "./verdict.js";
import { ask, type Answer } from "./view.js";

/** What one row's transition means for one variant. */
export interface Effect {
  row: Transition;
  was: Maybe;
  is: Maybe;
  /** Whether it is in the variant is the same as before, even if that is not known. */
  steady: boolean;
  /** Its sort values are the same as before. */
  still: boolean;
  /** Why `was` or `is` is not known. */
  doubt?: Verdict;
}

/** Whether a row's `parent` value, an id or a reference, names the entity `owner`. */
function owns(value: unknown, owner: string, world: World): Maybe {
  if (value == null) return value === null ? false : undefined;
  if (isObject(value)) return refOf(value) ? refOf(value) === owner : undefined;
  const { id, _id } = world.resolve({ __ref: owner }) ?? {};
  const text = `${value as string}`;
  const keyed = /^\w+:\{"\w+":("?)([^"]*)\1\}$/.exec(owner)?.[2];
  const ids = [id, _id, keyed].filter((each) => each != null).map(String);
  return ids.length ? ids.includes(text) : undefined;
}

export function effectOf(
  row: Transition,
  variant: Variant,
  reading: Reading,
  change: Change,
  world: World,
): Effect {
  const { before, after, existed } = row;
  const { parent } = variant.aim.rule!;
  const judge = (state: Fields): Answer => {
    const owned = parent ? owns(state[parent], variant.owner, world) : true;
    const answer: Answer =
      owned === false ? { value: false, reads: [] } : ask(state, world, reading.filter);
    if (parent) answer.reads.push(parent);
    if (owned === undefined && answer.value !== false)
      return { ...answer, value: undefined, missing: parent };
    return answer;
  };
  const keeps = (field: string): boolean =>
    after![field] === undefined
      ? !!change.plan.unchanged?.includes(field)
      : same(before[field], after![field]);

  const old = existed === false ? undefined : judge(before);
  const next = after && judge(after);
  const edited = !!after && !!existed;
  const was = old ? all([existed, old.value]) : false;
  const is = next ? next.value : false;
  // A filter that is unsure of an argument, rather than of a field, may depend on anything.
  const opaque = [old, next].some(
    (answer) => answer && answer.value === undefined && !answer.missing,
  );
  return {
    row,
    was,
    is,
    steady: is === undefined ? edited && !opaque && next!.reads.every(keeps) : was === is,
    still: edited && !!reading.sort?.every(({ field }) => keeps(field.split(".")[0]!)),
    doubt: opaque
      ? { unsure: "unknown-filter" }
      : is === undefined
        ? { unsure: "missing-field", field: next!.missing }
        : was === undefined
          ? { unsure: "unknown-before", field: old!.missing }
          : undefined,
  };
}
