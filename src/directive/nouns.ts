// What do the names in a payload say about the type of its row?
import type { Selection } from "../apollo/selections.js";

const VERB_FIRST =
  /^(?:create|add|insert|update|edit|upsert|delete|remove|destroy)(?:_?(?:One|Many|one_|many_))?_?(\w+?)(?:(?:By|To|From|In)[A-Z]\w*|_by_\w+|_one)?$/;
const VERB_LAST = /^(\w+?)_?(?:Create|Update|Upsert|Delete)d?$/;

/** A name with its spelling evened out: `todo_items` and `TodoItem` are alike. */
export const stemOf = (name: string): string =>
  name
    .toLowerCase()
    .replace(/_/g, "")
    .replace(/(ie|e)?s$|[ye]$/, "");

/** The thing that a root field says that it creates, edits or deletes, as a stem. */
export function nounOf({ name }: Selection): string | undefined {
  const noun = (VERB_FIRST.exec(name) ?? VERB_LAST.exec(name))?.[1];
  return noun && stemOf(noun);
}

/** The type that a field such as `deletedTodoId` names. */
export const deletedTypeOf = ({ children }: Selection): string | undefined =>
  children.map(({ name }) => /^deleted([A-Z]\w*?)(?:Node)?Ids?$/.exec(name)?.[1]).find(Boolean);
