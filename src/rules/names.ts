// Takes names apart, by the conventions.
import { ERROR_TYPE, EVENT_PREFIX, PAYLOAD_TYPE, QUANTIFIER, VERBS } from "./conventions.js";

/** `deleteTodo_item` has the words delete, todo and item. */
export const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3 $2$4")
    .toLowerCase()
    .match(/[a-z\d']+/g) ?? [];

/** A name with no capitals or underscores. */
export const plainOf = (name: string): string => name.toLowerCase().replace(/_/g, "");

/** A name with its spelling evened out: `todo_items` and `TodoItem` are alike. */
export const stemOf = (name: string): string => plainOf(name).replace(/(ie|e)?s$|[ye]$/, "");

export type Verb = keyof typeof VERBS;

/** Each way to read a name as a verb and a noun, as in `createTodo`, `todoDelete` or `onUpdateTodo`. */
export function verbsAndNounsOf(fullName: string): [verb: Verb, noun: string][] {
  const name = fullName.replace(EVENT_PREFIX, "");
  return Object.entries(VERBS).flatMap(([verb, words]): [Verb, string][] => {
    const [, noun] =
      new RegExp(`^(?:${words})_?(?:${QUANTIFIER})?_?(\\w+)$`, "i").exec(name) ??
      new RegExp(`^(\\w+?)_?(?:${words})$`, "i").exec(name) ??
      [];
    return noun ? [[verb as Verb, noun]] : [];
  });
}

export const isPayloadType = (type: unknown): boolean =>
  type === undefined || PAYLOAD_TYPE.test(type as string);

export const isErrorType = (type: unknown): boolean => ERROR_TYPE.test(type as string);
