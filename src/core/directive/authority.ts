// What is known outranks what is guessed. Each question that a name could answer is asked here, in one order.
import { parseKey, soleKeyOf } from "../apollo/keys.js";
import { isType, queryTypeOf } from "../apollo/policies.js";
import { feedsOf, typeOfVariable, type Selection } from "../apollo/selections.js";
import { entityIn } from "../apollo/stores.js";
import { rowKeyOf } from "../model/row.js";
import type { Step } from "../model/step.js";
import {
  lastOf,
  refOf,
  ROOT,
  scalarsIn,
  toArray,
  type Fields,
  type ValuePath,
} from "../model/values.js";
import { isUsersRule } from "../model/variant.js";
import { EDGE_TYPE, ID_ENDING, ID_SCALAR, KEYS, NODE_ID } from "../conventions/conventions.js";
import { isErrorType, isPayloadType, stemOf } from "../conventions/names.js";
import { keysOf } from "../conventions/spellings.js";
import { listsOf } from "./fields.js";
import { findCachedLists } from "./invalidated.js";
import type { Received } from "./received.js";

/** The sources of an answer. Each gives `undefined` if it has none. */
interface Sources<Answer> {
  user?: () => Answer | undefined;
  schema?: () => Answer | undefined;
  cache?: () => Answer | undefined;
  name: () => Answer;
}

/** The order of authority: the user's word, the schema's facts, what the cache has seen, and last a name. */
export const byAuthority = <Answer>({ user, schema, cache, name }: Sources<Answer>): Answer =>
  user?.() ?? schema?.() ?? cache?.() ?? name();

/** What an object in a result is: a row, a report on the operation, or the news that it has failed. */
export type Role = "row" | "payload" | "error";

function roleByName(type: unknown): Role {
  if (isErrorType(type)) return "error";
  return isPayloadType(type) || EDGE_TYPE.test(type as string) ? "payload" : "row";
}

export function roleOf(object: Fields, { typename, ID }: Step, received: Received): Role {
  const { cache, store, lists, schema, normalised } = received;
  const type = object.__typename as string;
  const rowIf = (condition: unknown): Role | undefined => (condition ? "row" : undefined);
  const byName = roleByName(type);
  if (type === queryTypeOf(cache)) return "payload";
  const hasId = !!rowKeyOf(normalised.nodes.get(object), ID);
  return byAuthority({
    user: () =>
      rowIf(
        (typename && isType(cache, type, typename)) ||
          listsOf(cache, lists, [type]).some(isUsersRule),
      ),
    // An error has no mark in a schema, so only its name sets it apart from another payload.
    schema: () =>
      schema && (rowIf(schema.isRowType(type)) ?? (byName === "error" ? byName : "payload")),
    // The scan is spared wherever the name would agree.
    cache: () =>
      rowIf(
        hasId && (byName === "row" || findCachedLists(cache, store).some(({ of }) => of === type)),
      ),
    name: () => (byName === "row" && !hasId ? "payload" : byName),
  });
}

/** The values by which an argument may name an entity. */
export const keysOfEntity = (cacheId: string, entity: Fields | undefined): string[] =>
  [...toArray(soleKeyOf(cacheId)?.value ?? []), ...keysOf(entity)].map(String);

/** The types of the rows that cached lookups have found by an argument of this name. */
function typesLookedUpBy(argument: string, { store }: Received): string[] {
  return Object.entries(entityIn(store, ROOT) ?? {}).flatMap(([key, value]) => {
    const id = key.includes(`"${argument}":`) && refOf(value);
    const row = id && entityIn(store, id);
    if (!row) return [];
    const isKey = ([path, given]: [ValuePath, unknown]): boolean =>
      lastOf(path) === argument && keysOfEntity(id, row).includes(String(given));
    return scalarsIn(parseKey(key).args).some(isKey) ? (row.__typename as string) : [];
  });
}

/** The types whose key an argument may hold. There are none if nothing says which, as for a plain `id`. */
export function typesKeyedBy(argument: string, received: Received): string[] {
  const { lists, schema } = received;
  const noun = argument.replace(ID_ENDING, "");
  const some = (types: string[]): string[] | undefined => (types.length ? types : undefined);
  if (!noun || KEYS.includes(argument) || argument === NODE_ID) return [];
  return byAuthority({
    cache: () => some(typesLookedUpBy(argument, received)),
    name: () =>
      noun === argument
        ? []
        : (schema?.typesNamedBy(noun) ??
          lists
            .flatMap(({ type, of }) => [type, of])
            .filter((type) => stemOf(type) === stemOf(noun))),
  });
}

/** Whether an argument of a root field, or a field of its input, holds ids. */
export function holdsIds(argument: string, root: Selection, { schema, query }: Received): boolean {
  const variable = feedsOf(root).find(({ path }) => lastOf(path) === argument)?.variable;
  return byAuthority({
    schema: () =>
      schema?.idArgumentsOf(root.name).includes(argument) ||
      ID_SCALAR.test(query ? typeOfVariable(query, variable) : "") ||
      undefined,
    name: () => ID_ENDING.test(argument),
  });
}
