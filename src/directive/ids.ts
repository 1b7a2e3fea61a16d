// Finds a row by its id alone, in a payload or in the root field's arguments.
import { soleKeyOf } from "../apollo/keys.js";
import { identify } from "../apollo/policies.js";
import { argumentsOf, type Selection } from "../apollo/selections.js";
import { entityIn } from "../apollo/stores.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Step } from "../model/step.js";
import { isObject, isPlain, pick, toArray, type Fields } from "../model/values.js";
import { BARE_ID_NAMES, DELETED, idNamesOf, INPUT, NODE_ID } from "../rules/conventions.js";
import { isPayloadType, plainOf } from "../rules/names.js";
import { formOfId, keysOf } from "../rules/spellings.js";
import type { Received } from "./received.js";

/** The ids that one field gives, each as the least that identifies its row. */
interface Mention {
  name: string;
  /** `undefined` for an id that is not of the kind that the cached rows have. */
  rows: (Fields | undefined)[];
}

const isId = (value: unknown): boolean => typeof value === "string" || typeof value === "number";

/** The arguments, with those inside the usual input objects. Deeper ones are about other rows. */
export function rootArgumentsOf(root: Selection, { variables }: Received): Fields {
  const args = argumentsOf(root, variables);
  const inputs = Object.values(pick(args, (name) => INPUT.test(name)));
  return Object.assign({}, ...inputs.filter(isPlain), args) as Fields;
}

/** What identifies the row that has an id, which the cache may key by another field. */
export function identityOf(
  __typename: string,
  id: unknown,
  ID: string,
  received: Received,
): Fields | undefined {
  const { cache, store, idsOfType } = received;
  const isCached = (row: Fields): unknown => entityIn(store, identify(cache, row) ?? "");
  const plain = { __typename, [ID]: id };
  if (isCached(plain)) return plain;

  const cacheIds = [...idsOfType(__typename)];
  const keyField = soleKeyOf(cacheIds[0])?.field ?? ID;
  const comparable = cacheIds.flatMap((cacheId) => {
    const entity = entityIn(store, cacheId) ?? {};
    const keys = [entity[ID], entity[keyField], ...keysOf(entity), entity[NODE_ID]];
    const key = keys.find((each) => each != null && formOfId(each) === formOfId(id));
    return key === undefined ? [] : [{ entity, key }];
  });
  const entity = comparable.find(({ key }) => `${key as string}` === `${id as string}`)?.entity;
  if (entity) {
    const isKey = (name: string): boolean =>
      name === ID || identify(cache, { ...entity, [name]: undefined }) !== identify(cache, entity);
    return pick(entity, isKey);
  }
  // The row is not cached, unless some cached row has no key that this id could be compared with.
  const keyedByIt =
    comparable.length > 0 && keyField === ID && comparable[0]?.key === comparable[0]?.entity[ID];
  return keyedByIt || comparable.length === cacheIds.length ? plain : undefined;
}

/** Whether a field must have the type in its name, as `todoId` has and `id` has not. */
export type Naming = "by-type" | "any";

function mentionsIn(
  holder: Fields,
  type: string,
  naming: Naming,
  { ID }: Step,
  received: Received,
): Mention[] {
  const { cache } = received;
  const specific = idNamesOf(plainOf(type));
  const names = naming === "any" ? [...specific, ...BARE_ID_NAMES, ID.toLowerCase()] : specific;
  return Object.entries(holder).flatMap(([name, value]): Mention[] => {
    const ids = toArray(value);
    if (name === "__typename" || !ids.every(isId)) return [];
    if (names.includes(plainOf(name).replace(/s$/, "")))
      return [{ name, rows: ids.map((id) => identityOf(type, id, ID, received)) }];
    const keyed = { __typename: type, [name]: value };
    return naming === "any" && isId(value) && identify(cache, keyed)
      ? [{ name, rows: [keyed] }]
      : [];
  });
}

/** A payload's own fields, past their aliases. Those of an entity are about that entity. */
function payloadFieldsOf(root: Selection, { data }: Received): Fields {
  const value = data[root.key];
  if (!isObject(value)) return {};
  const fields = Object.fromEntries(root.children.map(({ key, name }) => [name, value[key]]));
  return isPayloadType(value.__typename) ? fields : pick(fields, (name) => DELETED.test(name));
}

/** The rows of `type` that the payload names by id, or else that the arguments do. */
export function findIds(
  type: string,
  root: Selection,
  step: Step,
  received: Received,
  where: "payload" | "all",
  naming: Naming = "any",
): Fields[] | undefined {
  const payload = payloadFieldsOf(root, received);
  const holders = where === "all" ? [payload, rootArgumentsOf(root, received)] : [payload];
  for (const holder of holders) {
    const mentions = mentionsIn(holder, type, naming, step, received).filter(({ rows }) =>
      rows.every(Boolean),
    );
    const textOf = (row?: Fields): string =>
      identify(received.cache, row ?? {}) ?? `${row?.[step.ID] as string}`;
    const texts = mentions.map(({ rows }) => rows.map(textOf).join());
    if (new Set(texts).size > 1) {
      const each = mentions.map(({ name }) => `${name} is ${JSON.stringify(holder[name])}`);
      throw new CacheUpdateError("AMBIGUOUS_ID", each.join(", "));
    }
    if (mentions[0]) return mentions[0].rows as Fields[];
  }
  return undefined;
}
