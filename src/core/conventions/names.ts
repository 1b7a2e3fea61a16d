// Takes names apart, by the conventions.
import { onceForEach } from "../model/tables.js";
import { lastOf } from "../model/values.js";
import { ERROR_TYPE, EVENT_PREFIX, PAYLOAD_TYPE, QUANTIFIER, VERBS } from "./conventions.js";

/** `deleteTodo_item` has the words delete, todo and item. */
export const wordsOf = /* @__PURE__ */ onceForEach(
  (name): string[] =>
    name
      .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3 $2$4")
      .toLowerCase()
      .match(/[a-z\d']+/g) ?? [],
);

/** A name with no capitals or underscores. */
export const plainOf = (name: string): string => name.toLowerCase().replace(/_/g, "");

/** A name with its spelling evened out: `todo_items` and `TodoItem` are alike, and `Plan` and `Plane` are not. */
export const stemOf = /* @__PURE__ */ onceForEach((name): string =>
  plainOf(name)
    .replace(/(ies?|y)$/, "i")
    .replace(/([sxzo]|[cs]h)es?$/, "$1")
    .replace(/s+$/, ""),
);

export const capital = (name: string): string =>
  name.replace(/./, (letter) => letter.toUpperCase());

export type Verb = keyof typeof VERBS;

/** Each way to read a name as a verb and a noun, as in `createTodo`, `todoDelete` or `onUpdateTodo`. */
export const verbsAndNounsOf = /* @__PURE__ */ onceForEach(
  (fullName): [verb: Verb, noun: string][] => {
    const name = fullName.replace(EVENT_PREFIX, "");
    const words = wordsOf(name);
    const [first = "", last = ""] = [words[0], lastOf(words)];
    return Object.entries(VERBS).flatMap(([verb, spellings]): [Verb, string][] => {
      const isVerb = (word: string): boolean => words.length > 1 && spellings.test(word);
      if (isVerb(first)) return [[verb as Verb, name.slice(first.length).replace(QUANTIFIER, "")]];
      return isVerb(last) ? [[verb as Verb, name.slice(0, -last.length).replace(/_$/, "")]] : [];
    });
  },
);

/** The stem of each run of words in a name: `sceneMarkerCreate` has those of Scene and SceneMarker. */
export const phrasesOf = /* @__PURE__ */ onceForEach((name): string[] => {
  const words = wordsOf(name);
  return words.flatMap((_, from) =>
    words.slice(from).map((_, length) => stemOf(words.slice(from, from + length + 1).join(""))),
  );
});

export const isPayloadType = (type: unknown): boolean =>
  type === undefined || PAYLOAD_TYPE.test(type as string);

export const isErrorType = (type: unknown): boolean => ERROR_TYPE.test(type as string);
