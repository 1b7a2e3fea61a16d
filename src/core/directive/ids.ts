// Finds a row by its id alone, in a payload or in the root field's arguments.
import { soleKeyOf } from "../apollo/keys.js";
import { identify, isType } from "../apollo/policies.js";
import { argumentsOf, type Selection } from "../apollo/selections.js";
import { entityIn } from "../apollo/stores.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Step } from "../model/step.js";
import { isObject, isPlain, pick, toArray, type Fields } from "../model/values.js";
import {
  BARE_ID_NAMES,
  CLIENT_MUTATION_ID,
  DELETED,
  ID_ENDING,
  idNamesOf,
  INPUT,
  KEYS,
  NODE_ID,
} from "../conventions/conventions.js";
import { plainOf } from "../conventions/names.js";
import { formOfId, isNumeric, keysOf } from "../conventions/spellings.js";
import { holdsIds, roleOf, typesKeyedBy } from "./authority.js";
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
  const plain = { __typename, [ID]: id };
  if (isCached(plain, received)) return plain;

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

/** A payload's own fields, past their aliases. */
function payloadFieldsOf(root: Selection, { data }: Received): Fields {
  const value: unknown = data[root.key];
  if (!isObject(value)) return {};
  return Object.fromEntries(root.children.map(({ key, name }) => [name, value[key]]));
}

/** Where to look for ids, in order. A SET takes a payload of any type, whose plain `id` may be its own. */
function holdersOf(
  root: Selection,
  step: Step,
  received: Received,
  where: "payload" | "all",
): Fields[] {
  const fields = payloadFieldsOf(root, received);
  const value: unknown = received.data[root.key];
  const isSet = step.type === "SET";
  const isAboutRow = (name: string): boolean =>
    isSet ? !KEYS.includes(name) && ID_ENDING.test(name) : DELETED.test(name);
  const isEntity = isObject(value) && roleOf(value, step, received) !== "payload";
  const isOwnType =
    isObject(value) && isType(received.cache, value.__typename, step.typename ?? "");
  const payload = isEntity
    ? pick(fields, (name) => !(isSet && isOwnType) && isAboutRow(name))
    : fields;
  if (where === "payload") return [payload];
  return [payload, rootArgumentsOf(root, received), isSet ? fields : {}];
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
  for (const holder of holdersOf(root, step, received, where)) {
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
  return where === "all" ? findByKey(type, naming, root, step, received) : undefined;
}

const isCached = (row: Fields | undefined, { cache, store }: Received): boolean =>
  !!entityIn(store, identify(cache, row ?? {}) ?? "");

/** The arguments that may hold a key of this type, each with the rows that it would then name. */
function keyArgumentsOf(type: string, root: Selection, ID: string, received: Received): Mention[] {
  const isDirect = (name: string): boolean =>
    !!root.node.arguments?.some((each) => each.name.value === name);
  const given = Object.entries(rootArgumentsOf(root, received)).filter(
    ([name, value]) =>
      toArray(value).length && toArray(value).every(isId) && name !== CLIENT_MUTATION_ID,
  );
  const typed = given.filter(([name]) => holdsIds(name, root, received));
  const mayBeOwn = (name: string): boolean => {
    const types = typesKeyedBy(name, received);
    return !types.length || types.some((other) => isType(received.cache, other, type));
  };
  return (typed.length ? typed : given.filter(([name]) => isDirect(name)))
    .filter(([name]) => mayBeOwn(name))
    .map(([name, value]) => ({
      name,
      rows: toArray(value).map((id) => identityOf(type, id, ID, received)),
    }));
}

/** The cache ids of the cached rows of a type whose keys are among a root field's arguments. */
export const cachedRowsNamedBy = (type: string, root: Selection, received: Received): string[] =>
  keyArgumentsOf(type, root, "id", received).flatMap(({ rows }) =>
    rows.flatMap((row) => (row && isCached(row, received) && identify(received.cache, row)) || []),
  );

/**
 * Whatever they are called, an argument names the row if it is the only one that holds ids, if the result
 * repeats it, or if it alone is the key of a cached row of the type and no other could be that of an uncached one.
 */
function findByKey(
  type: string,
  naming: Naming,
  root: Selection,
  { ID, list }: Step,
  received: Received,
): Fields[] | undefined {
  const args = rootArgumentsOf(root, received);
  const all = keyArgumentsOf(type, root, ID, received).filter(({ rows }) => rows.every(Boolean));
  const isRepeated = ({ name }: Mention): boolean =>
    !list && String(received.data[root.key]) === String(args[name]);
  const isKnown = ({ name }: Mention): boolean => typesKeyedBy(name, received).length > 0;
  const isFound = ({ rows }: Mention): boolean => rows.every((row) => isCached(row, received));
  const found = all.filter(isFound);
  // A number that is the key of no cached row of this type may be that of an uncached one, or of another type.
  const mayBeUncached = (other: Mention): boolean =>
    !isFound(other) &&
    holdsIds(other.name, root, received) &&
    isNumeric(toArray(args[other.name])[0]);
  const isOnlyId = all.length === 1 && all.every(({ name }) => holdsIds(name, root, received));
  const candidates =
    naming === "by-type"
      ? [all.filter(isKnown)]
      : [
          all.filter(isRepeated),
          all.filter(isKnown),
          isOnlyId ? all : [],
          all.some(mayBeUncached) ? [] : found,
        ];
  const isOneRow = (mentions: Mention[]): boolean =>
    new Set(mentions.map(({ name }) => String(args[name]))).size === 1;
  return candidates.find(isOneRow)?.[0]?.rows as Fields[] | undefined;
}
