// Which of an operation's variables may hold an id? Text that only looks like one must stay as typed.
import type { DocumentNode } from "graphql";
import type { Cache } from "../../apollo/internals.js";
import { soleKeyOf } from "../../apollo/keys.js";
import { identify } from "../../apollo/policies.js";
import { feedsOf, outlineOf, typeOfVariable, type Selection } from "../../apollo/selections.js";
import { isPlain, isString, type ValuePath } from "../../model/values.js";
import type { Feed } from "../../model/variant.js";
import { DEFAULT_KEYS, ID_ENDING, ID_SCALAR } from "../../conventions/conventions.js";
import type { SchemaRuntime } from "../extension.js";

const feedsWithin = (fields: Selection[]): Feed[] =>
  fields.flatMap((field) => [...feedsOf(field), ...feedsWithin(field.children)]);

/** The names that a value goes by: those of the arguments that its variable feeds, and of its input fields. */
export function namesAt(query: DocumentNode, [variable, ...rest]: ValuePath): string[] {
  const fed = feedsWithin(outlineOf(query).children).filter((feed) => feed.variable === variable);
  return [
    ...(fed.length ? fed.flatMap(({ path }) => path) : [`${variable}`]),
    ...rest.filter(isString),
  ];
}

export function mayHoldId(
  query: DocumentNode,
  path: ValuePath,
  schema: SchemaRuntime | undefined,
): boolean {
  const type = typeOfVariable(query, path[0]);
  const inputs = path.slice(1).filter(isString);
  const names = inputs.length ? namesAt(query, path) : [`${path[0]}`, ...namesAt(query, path)];
  return (
    ID_SCALAR.test(type) ||
    names.some((name) => ID_ENDING.test(name)) ||
    !!schema?.holdsIds(type, inputs)
  );
}

/** A row of a result that has an id. */
export interface Identified {
  type: string;
  id: string | number;
  cacheId: string;
  /** The path to the id in the result. */
  path: ValuePath;
  /** Whether it is a root field's own row, or is in an array of that row's. */
  place: "own" | "nested";
}

/** The rows that an optimistic response may create. A row's to-one relations are taken to exist. */
export function identifiedIn(
  value: unknown,
  cache: Cache,
  path: ValuePath = [],
  place: Identified["place"] = "own",
): Identified[] {
  if (Array.isArray(value))
    return value.flatMap((item, index) => identifiedIn(item, cache, [...path, index], place));
  if (!isPlain(value)) return [];
  const cacheId = path.length ? identify(cache, value) : undefined;
  const key = soleKeyOf(cacheId)?.field ?? DEFAULT_KEYS.find((name) => value[name] != null);
  const inner = Object.keys(value)
    .filter((name) => !cacheId || Array.isArray(value[name]))
    .flatMap((name) =>
      identifiedIn(value[name], cache, [...path, name], cacheId ? "nested" : place),
    );
  if (!cacheId || !key) return inner;
  return [
    {
      type: value.__typename as string,
      id: value[key] as string,
      cacheId,
      path: [...path, key],
      place,
    },
    ...inner,
  ];
}
