import { isObject, refOf, type Maybe } from "../../model/values.js";
import type { Resolve } from "../../model/view.js";

/** The one value in a cache id such as `User:{"login":"ann"}`. */
const soleKeyOf = (id: string): string | undefined => /^\w+:\{"\w+":("?)([^"]*)\1\}$/.exec(id)?.[2];

/** Whether a row's `parent` value, an id or a reference, names the entity `owner`. */
export function namesOwner(value: unknown, owner: string, resolve: Resolve): Maybe {
  if (value == null) return value === null ? false : undefined;
  if (isObject(value)) return refOf(value) ? refOf(value) === owner : undefined;
  const { id, _id } = resolve({ __ref: owner }) ?? {};
  const ids = [id, _id, soleKeyOf(owner)].filter((each) => each != null).map(String);
  return ids.length ? ids.includes(`${value as string}`) : undefined;
}
