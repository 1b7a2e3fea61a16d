// A SET replaces the values that a row has cached.
import type { SetChange } from "../model/change.js";
import { isInline, isPlain, refOf, type Fields } from "../model/values.js";
import type { SetField, Variant } from "../model/variant.js";
import { conclude, PROVED, provedIf, unsure, type Verdict } from "../model/verdict.js";

/** An object without an id keeps its type, and the fields that the new value does not have. */
function merged(cached: unknown, value: unknown): unknown {
  if (!isInline(cached) || !isPlain(value) || refOf(value)) return value;
  const next: Fields = { ...cached };
  for (const key in value) if (key !== "__typename") next[key] = merged(cached[key], value[key]);
  return next;
}

/** Apollo Client 4 writes `({})` after a field whose arguments are all absent. */
const withoutEmptyArguments = (storeKey: string): string => storeKey.replace("({})", "");

export function decideSet(
  { field, path, owner, value: cached }: Variant<SetField>,
  { rows, source }: SetChange,
): Verdict | undefined {
  const { storeKey, value } = field;
  if (storeKey && withoutEmptyArguments(storeKey) !== withoutEmptyArguments(path[0]))
    return undefined;
  if (value === undefined) return unsure({ reason: "unconfirmed" });
  // The value does not say which row it is, and the cache refers to one.
  if (refOf(cached) && isPlain(value) && !refOf(value)) return unsure({ reason: "unknown-row" });
  const isContested = rows.some(({ key, overlap }) => key === owner && overlap === "conflicts");
  // Such an event is most likely the echo of a change that the user has since replaced.
  if (isContested && source === "subscription") return unsure({ reason: "conflict" });
  const timing = provedIf(!isContested, "conflict");
  return conclude(
    { timing, rule: PROVED, rows: PROVED, count: PROVED, rest: PROVED },
    { value: merged(cached, value) },
  );
}
