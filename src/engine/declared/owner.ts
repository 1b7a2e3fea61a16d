import { isObject, refOf, type Maybe } from "../../model/values.js";
import type { Resolve } from "../../model/view.js";
import { formOfId, keysOf } from "../../rules/spellings.js";

/** The one value in a cache id such as `User:{"login":"ann"}`. */
const soleKeyOf = (id: string): string | undefined => /^\w+:\{"\w+":("?)([^"]*)\1\}$/.exec(id)?.[2];

/** Whether a row's `parent` value (an id, a reference or an array of them) names the entity `owner`. */
export function namesOwner(value: unknown, owner: string, resolve: Resolve): Maybe {
  if (value == null) return value === null ? false : undefined;
  if (Array.isArray(value)) {
    const answers = value.map((item) => namesOwner(item, owner, resolve));
    return answers.includes(true) || (answers.includes(undefined) ? undefined : false);
  }
  if (isObject(value)) return refOf(value) ? refOf(value) === owner : undefined;
  // A node id cannot be matched with a foreign key, so only a key of the same form is compared.
  const key = [soleKeyOf(owner), ...keysOf(resolve({ __ref: owner }))].find(
    (each) => each !== undefined && formOfId(each) === formOfId(value),
  );
  return key === undefined ? key : `${key as string}` === `${value as string}`;
}
