import { isObject, refOf, type Maybe } from "../../model/values.js";
import type { CacheView } from "../../model/view.js";
import { formOfId } from "../../rules/spellings.js";

/** Whether a row's `parent` value (an id, a reference or an array of them) names the entity `owner`. */
export function namesOwner(value: unknown, owner: string, view: CacheView): Maybe {
  if (value == null) return value === null ? false : undefined;
  if (Array.isArray(value)) {
    const answers = value.map((item) => namesOwner(item, owner, view));
    return answers.includes(true) || (answers.includes(undefined) ? undefined : false);
  }
  if (isObject(value)) return refOf(value) ? refOf(value) === owner : undefined;
  // A node id cannot be matched with a foreign key, so only a key of the same form is compared.
  const key = view.keysOf(owner).find((each) => formOfId(each) === formOfId(value));
  return key === undefined ? key : `${key as string}` === `${value as string}`;
}
