// Runs a directive's own `add` or `remove`.
import type { Draft } from "../apollo/Draft.js";
import { toStored } from "../apollo/normalise.js";
import type { Change } from "../model/change.js";
import type { CustomInput } from "../model/directive.js";
import { rowKeyOf } from "../model/row.js";
import { isPlain, refOf, toArray, type Fields } from "../model/values.js";
import type { Variant } from "../model/variant.js";
import type { Verdict } from "../model/verdict.js";
import type { Resolve } from "../model/view.js";

/**
 * A stored value as plain objects, for a custom `add` or `remove`. Nested objects are made when
 * read, since entities may form cycles. `origins` leads each copy of an entity back to its reference.
 */
function toPlain(value: unknown, resolve: Resolve, origins: Map<unknown, unknown>): unknown {
  if (Array.isArray(value)) {
    // As in a query's result, references to evicted rows are left out.
    return value
      .filter((item) => !refOf(item) || resolve(item))
      .map((item) => toPlain(item, resolve, origins));
  }
  if (!isPlain(value)) return value;
  const copy: Fields = {};
  if (refOf(value)) origins.set(copy, value);
  for (const [key, field] of Object.entries(resolve(value) ?? {})) {
    const store = (next: unknown): unknown =>
      Object.defineProperty(copy, key, { value: next, writable: true, enumerable: true })[key];
    if (typeof field !== "object") store(field);
    else {
      Object.defineProperty(copy, key, {
        get: () => store(toPlain(field, resolve, origins)),
        set: store,
        enumerable: true,
        configurable: true,
      });
    }
  }
  return copy;
}

function withoutRepeats(nodes: unknown[], ID: string): unknown[] {
  const listed = new Set<string>();
  return nodes.filter((node) => {
    const key = rowKeyOf(node, ID);
    return !key || (!listed.has(key) && listed.add(key));
  });
}

/** The stored form of what a custom action returns; `undefined` for the default action. */
export function runCustomAction(
  verdict: Verdict,
  variant: Variant,
  change: Change,
  draft: Draft,
): unknown {
  if (!verdict.action || change.kind === "unsure" || variant.value === null) return undefined;
  const { step, result, rows } = change;
  const action = step[verdict.action];
  if (!action) return undefined;
  const origins = new Map<unknown, unknown>();
  const data = toPlain(variant.value, draft.resolve, origins);
  const given = toArray(result);
  if (given.length === rows.length)
    rows.forEach(({ node }, index) => origins.set(given[index], node));
  const next = action({
    query: variant.field.name,
    type: Array.isArray(data) ? "array" : typeof data,
    data,
    variables: variant.args,
    mutationResult: result,
  } as CustomInput);
  // A normalised wrapper may have been changed in place, so it is stored field by field.
  origins.delete(data);
  const stored = toStored(
    draft.cache,
    next,
    (value) => origins.get(value),
    (id, fields) => draft.assign(id, fields),
  );
  return Array.isArray(stored) ? withoutRepeats(stored, step.ID) : stored;
}
