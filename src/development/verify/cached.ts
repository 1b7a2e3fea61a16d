// Reads what the cache has for a field that the server has answered.
import type { Draft } from "../../core/apollo/Draft.js";
import { readWithArguments } from "../../core/apollo/reads.js";
import { serialized } from "../../core/apollo/stores.js";
import { asFields, isInline, refOf, type Fields } from "../../core/model/values.js";
import type { AnsweredField } from "./ServerState.js";

/** Apollo leaves a row that has been evicted out of every array, and cannot read an edge that leads to one. */
function isReadable(item: unknown, draft: Draft): boolean {
  const row = asFields(item)?.node ?? item;
  return !refOf(row) || !!draft.resolve(row);
}

/** A value with each custom scalar as the server sends it. */
function asServed(value: unknown, draft: Draft): unknown {
  if (!Array.isArray(value)) return isInline(value) ? serialized(draft.cache, value) : value;
  return value.filter((item) => isReadable(item, draft)).map((item) => asServed(item, draft));
}

/** `undefined` if the cache lacks the field, so that Apollo would fetch it. */
export function cachedValueOf({ owner, path }: AnsweredField, draft: Draft): unknown {
  let value: unknown = { __ref: owner };
  for (const field of path) {
    const holder: Fields | undefined = draft.resolve(value);
    if (!holder) return undefined;
    const isRelation = field.node.selectionSet && field.node.arguments?.length;
    // A `read` function may cut a page out of a longer list. Any other only changes how the value is shown.
    value = isRelation
      ? readWithArguments(draft, value, field)
      : serialized(draft.cache, holder)[field.storeKey];
  }
  return refOf(value) && !draft.resolve(value) ? undefined : asServed(value, draft);
}
