import type { Rule } from "./rule.js";
import { isInline, type Fields } from "./values.js";

/** Where a list field is found. */
export interface FieldPath {
  /** The owner's type. */
  type: string;
  /** Field names from the owner to the list. */
  path: readonly string[];
  /** The last of them. */
  name: string;
}

/** A field whose type the user or the schema has given. */
interface TypedField extends FieldPath {
  /** The type of its rows. */
  of: string;
  /** The owner's cache id. Without one, every entity of `type` is an owner. */
  owner?: string;
}

/** A list field that has a rule, from the user or from the generator. */
export interface DeclaredField extends TypedField {
  kind: "rule";
  rule: Rule;
  origin: "user" | "generated";
}

/** A list or count whose meaning is not known, so that only a refetch can bring it up to date. */
export interface UnruledField extends TypedField {
  kind: "no-rule";
  rule?: undefined;
  /** The values that the server gives to arguments that a query omits. */
  defaults?: object;
}

/** A field that is no list, such as a lookup or a row's column. */
export interface ValueField extends TypedField {
  kind: "value";
  rule?: undefined;
}

/** A list field that `queriesToUpdate` names. */
export interface NamedField extends FieldPath {
  kind: "named";
  rule?: undefined;
  /** Set where the link itself names a list that has no rule, to show an optimistic row in it. */
  standsFor?: UnruledField;
  /** The owner's cache id. Without one, every entity of `type` is an owner. */
  owner: string | undefined;
  /** Set if nobody has said that the row was in the field: the directive names every owner, or the link has found it in the cache. */
  scope?: "every-owner" | "found";
  /** One for each time the field was named; `undefined` where a string named it. */
  calls: (Call | undefined)[];
}

/** A field that a SET writes. */
export interface SetField extends NamedField {
  /** As the store holds it. It is `undefined` if an error has taken it. */
  value: unknown;
  /** The one variant that a payload's field stands for. */
  storeKey?: string;
}

/** An entry of the link's `lists`, or of its module's. */
export type KnownList = DeclaredField | UnruledField;

export type KnownField = KnownList | ValueField;

export type ListField = KnownField | NamedField;

export const hasRule = (field: ListField): field is DeclaredField => field.kind === "rule";

export const isUsersRule = (field: ListField): field is DeclaredField =>
  hasRule(field) && field.origin === "user";

/** Whether neither a rule nor a directive says what belongs in the field. */
export const isOpaqueField = (field: ListField): boolean =>
  field.kind === "named" ? !!field.standsFor : !hasRule(field);

/** A field's key in `lists`. */
export const listKeyOf = ({ type, path }: FieldPath): string => [type, ...path].join(".");

/** How a document in `queriesToUpdate` calls a field. */
export interface Call {
  /** The arguments, with the value `undefined` wherever a variable feeds them. */
  literals: Fields;
  feeds: Feed[];
  /** The types that its fragments name. */
  types: string[];
}

/** A variable, and the path of the argument that it feeds. */
export interface Feed {
  variable: string;
  path: string[];
}

/** A place in the store: the nearest entity, and store keys from there. */
export interface Place {
  id: string;
  path: readonly [string, ...string[]];
}

/** Names a place in the link's own tables. */
export const nameOf = ({ id, path }: Place): string => `${id} ${path.join(" ")}`;

/** The arguments of the requests that fetched a variant whose key leaves some out. */
export interface FetchedWith {
  /** Those that fetched the start of the value, if the link saw that request. */
  first?: Fields;
  last: Fields;
  /** How many rows the last request returned. */
  returned: number;
  /** Whether the value holds more than the last request returned. */
  joined: boolean;
}

/** The parts of a variant's value, wherever its wrapper keeps them. */
export interface Parts {
  /** References or inline objects. Holes and nulls are allowed. */
  rows?: unknown[];
  edges?: unknown[];
  count?: number;
  /** How many pages there are. */
  pages?: number;
  next?: boolean;
  previous?: boolean;
  start?: unknown;
  end?: unknown;
}

/** A variant's value, taken apart. */
export interface List extends Parts {
  /** Where each part lives inside the value. A connection may have `edges` and no `rows`. */
  paths: { [Part in keyof Parts]?: readonly string[] };
  /** Whatever else the value holds. Each must be accounted for before the variant is sure. */
  others: readonly OtherPart[];
}

/** A part of a value that is none of the known ones. */
export interface OtherPart {
  path: readonly string[];
  value: unknown;
}

export type ListWithRows = List & { rows: unknown[] };

export const hasRows = (list: List | undefined): list is ListWithRows => !!list?.rows;

/**
 * Which state a variant shows: the one before a change; perhaps the one after it (`"raced"`), even
 * if it was `"reread"` with the same value, or only in rows that `fetchMore` has `"appended"`; or an older
 * one, since it is `"behind"` some other change.
 */
export type Freshness = "before" | "raced" | "reread" | "appended" | "behind";

/** A count that came back the same is unlikely to include the change, so the user goes on seeing it counted. */
export const showsCounted = ({ freshness }: Variant, provisional: boolean): boolean =>
  provisional && freshness === "reread";

/** One cached value of a list field. */
export interface Variant<Field extends ListField = ListField> extends Place {
  field: Field;
  owner: string;
  /** The type of the object that has the field. */
  holderType: string;
  value: unknown;
  /** The arguments in its key, or `undefined` if the key cannot be read. */
  args: Fields | undefined;
  /** Its key names no arguments, not even an empty set. */
  bare: boolean;
  /**
   * Whether its key has every argument, may leave some out, also joins later pages to it, or joins
   * pages that a `read` function cuts apart again.
   */
  key: "complete" | "partial" | "joining" | "sliced";
  /** A field on the way to its rows has arguments, which the rule has not been asked about. */
  nested: boolean;
  /** `undefined` if the value is no list or count. */
  list: List | undefined;
  fetchedWith: FetchedWith | undefined;
  freshness: Freshness;
}

/** The array that the store holds for a list's rows. */
export const storedRowsOf = (parts: Parts | undefined): unknown[] | undefined =>
  parts?.edges ?? parts?.rows;

/** The name of a stored field, and those of the fields inside it if it holds an object without an id. */
export const namesWithin = (name: string, value: unknown): string[] =>
  isInline(value)
    ? [name, ...Object.keys(value).flatMap((key) => namesWithin(`${name} ${key}`, value[key]))]
    : [name];

/** The same for all the fields of an entity. */
export const namesIn = (id: string, fields: Fields): string[] =>
  Object.keys(fields).flatMap((key) => namesWithin(`${id} ${key}`, fields[key]));
