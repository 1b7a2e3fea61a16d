// Development-only text. It is reached only through tools.ts and checks.ts, so bundlers drop this file.
import type { Reason } from "../core/model/verdict.js";
import type { CacheUpdateErrorCode } from "../core/errors/codes.js";
import { closestTo } from "./spelling.js";

const DIRECTIVE =
  '"ADD", "REMOVE", "MOVE", "UPSERT", "REFETCH", a directive object, an array of those, a function that returns one, or false';

const EXPECTED: Record<string, string> = {
  options: "an object of options",
  mutations: "an object of directives by operation or root field name",
  subscriptions: "an object of directives by operation or root field name",
  lists: 'an object of rules by "Type.field", such as "Query.todos"',
  whenUnsure: '"refetch" or "keep"',
  reach: '"all" or "related"',
  revalidate: "true or false",
  mergeRefetches: "true or false",
  typenames: "an array of row type names, or nothing for all lists",
  temporaryIds: "true or false",
  debug: "true or false",
  evict: "true or false",
  verify: "true or false",
  addFields: "true or false",
  only: "an array of the schema's mutation or subscription fields",
  schema: "the default export of the module that `generate` wrote",
  operation: '"ADD", "REMOVE", "MOVE", "UPSERT", "SET", "REFETCH" or { type, row, add, remove }',
  list: 'the "Type.field" key of a declared list that is not on Query, or an array of those. For a list that has no rule, use queriesToUpdate',
  fields: "an object of values by field name, or a function that returns one",
  ifGiven: "an array of input field names",
  dependsOn: 'an array of row types, or "all"',
  defaults: "an object of argument values",
  fixed: 'an array of paths such as "meta.title"',
  database: '"postgres", "sqlite" or "mysql"',
  enums: "an object of arrays of values, by field name",
  scalars: 'an object of "text", "number" or "date", by field name',
  version: "4 or 5",
  row: '"TOP", "BOTTOM" or { type, field, ordering }',
  ordering: '"ASC" or "DESC"',
  direction: '"ASC" or "DESC"',
  nulls: '"FIRST" or "LAST"',
  queriesToUpdate: 'a non-empty array of query documents, field names or "Type.field" names',
  searchVariables:
    "an object of argument values, or with the link an array of the mutation's own argument names",
  switchVars: "an object of argument values",
  searchOperator: '"AND", "OR", "ANY", "AND_EDGE" or "OR_EDGE"',
  operator: '"AND", "OR", "ANY", "AND_EDGE" or "OR_EDGE"',
  unchanged: "an array of field names",
  changes: "an array of field names",
  mutationResult: "a row, an id, an array of those, or a function that returns one",
  sort: "an array of { field, direction, nulls, compare }, or a function of the arguments",
  page: 'a function of the arguments, or "growing"',
  cursors: '"stable" or "positional"',
  shape: "{ rows, count, edge, fixed }",
  of: "the name of the row type",
  typename: "the name of the row type; only REFETCH takes an array",
  edge: "the name of the edge type",
  rows: 'a path such as "result.list"',
  count: 'a path such as "meta.total"',
  field: "a field name",
  ID: "a field name",
  proxy: "the cache that `update` receives",
  client: "an ApolloClient",
  collation: '"codeUnit", an Intl.Collator or a comparison function',
  defaultOrder: "an array of { field, direction, nulls }",
  searchFields: "an array of field names",
  primaryKey: "an array of field names",
};

function expected(path: string, key: string): string {
  const inRule = path.startsWith("options.lists");
  if (path.endsWith("]") || key === "cacheUpdate")
    return inRule ? 'a rule, { of, … }, false or "never"' : DIRECTIVE;
  if (key === "row" && inRule) return '"TOP" or "BOTTOM"';
  if (key === "type") {
    return path.endsWith("row.type")
      ? '"TOP", "BOTTOM" or "SORT"'
      : '"ADD", "REMOVE", "MOVE", "UPSERT", "SET" or "REFETCH"';
  }
  if (key === "parent") {
    return inRule
      ? "the name of the row's field that holds its owner"
      : "{ __typename, id }, a cache id, or a function that returns one";
  }
  return EXPECTED[key] ?? "a function";
}

function whyNeeded(path: string, key: string): string {
  if (path.startsWith("mutationResult"))
    return "SORT places the row by it, so the mutation must select it.";
  if (key === "switchVars") return "It names the variants that MOVE puts the row in.";
  if (key === "typename") return "It is the type of the row that SET writes to.";
  if (key === "field") return "It names the field to sort by.";
  if (key === "add" || key === "remove") return "MOVE needs both `add` and `remove`, or neither.";
  if (key === "queriesToUpdate") return "It names the lists that this directive changes.";
  if (key === "parent") return `A list on a type other than Query needs ${expected(path, key)}.`;
  return `It is ${expected(path, key)}.`;
}

function suggest(key: string, known: string[]): string {
  const closest = closestTo(key, known, Math.max(2, key.length / 2));
  return closest ? `Did you mean "${closest}"?` : `Use one of: ${known.join(", ")}.`;
}

function show(value: unknown): string {
  if (value instanceof Error) return value.message;
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return value.length ? "an array that does not fit" : "an empty array";
  if (typeof value === "object" && value) return `{ ${Object.keys(value).join(", ")} }`;
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

const lookedAt = (type: unknown): string =>
  typeof type === "string"
    ? ` Looked for a ${type}, and for id, ${type[0]?.toLowerCase()}${type.slice(1)}Id, deleted${type}Id, their plurals and its key field, in the payload and in the arguments, and for an argument that holds its key.`
    : "";

function explainUnsupported(
  code: Extract<CacheUpdateErrorCode, `UNSUPPORTED_${string}`>,
  subject: string,
): [string, string] {
  switch (code) {
    case "UNSUPPORTED_CACHE":
      return [
        "The operation does not come from a client with an InMemoryCache.",
        "Run it through an ApolloClient whose cache is an InMemoryCache, or a subclass of it.",
      ];
    case "UNSUPPORTED_APOLLO":
      return [
        `This Apollo Client has no ${subject}, so the link passes operations on and updates no list.`,
        "Update apollo-link-cache-updater, or go back to a version of Apollo Client that it supports.",
      ];
    case "UNSUPPORTED_SCHEMA":
      return [
        `The generated schema module has version ${subject}, which this release cannot read.`,
        "Update apollo-link-cache-updater, or run its generate command again.",
      ];
  }
}

function explainMissingRow(
  code: "NO_ROW" | "AMBIGUOUS_ROW" | "NO_OWNER" | "AMBIGUOUS_ID" | "NO_IDENTITY",
  subject: string,
  detail: unknown,
): [string, string] {
  switch (code) {
    case "NO_ROW":
      return [
        `The result of ${subject} holds no row.${lookedAt(detail)}`,
        "Select the row with its id, or give mutationResult, such as ({ variables }) => variables.id.",
      ];
    case "AMBIGUOUS_ROW":
      return [
        `The result holds several possible rows: ${subject}.`,
        "Point at one with mutationResult, or give its typename.",
      ];
    case "NO_OWNER":
      return [
        `The owner of ${subject} was not found.${lookedAt(detail)}`,
        "Select the owner with its id, or give parent, such as { __typename, id }.",
      ];
    case "AMBIGUOUS_ID":
      return [
        `The result and the arguments give different ids: ${subject}.`,
        "Say which is meant: mutationResult for the row, or parent for its owner.",
      ];
    case "NO_IDENTITY":
      return [
        `A row in mutationResult has no ${subject}.`,
        "Include __typename and the id, or give typename, or name the id field in ID.",
      ];
  }
}

/** The cause of an error, and its fix. */
export function explainError(
  code: CacheUpdateErrorCode,
  subject: string,
  detail: unknown,
): [problem: string, fix: string] {
  const key = subject.slice(subject.lastIndexOf(".") + 1);
  switch (code) {
    case "UNKNOWN_KEY":
      return [`"${key}" is not a known key (at ${subject}).`, suggest(key, detail as string[])];
    case "INVALID_VALUE":
      return [`${subject} is ${show(detail)}.`, `Use ${expected(subject, key)}.`];
    case "MISSING_KEY":
      return [`${subject} is missing.`, `Add "${key}". ${whyNeeded(subject, key)}`];
    case "CONFLICTING_KEYS":
      return [`${subject} cannot be used with ${String(detail)}.`, "Change or remove one of them."];
    case "KEY_FIELD":
      return [
        `${subject} is part of the row's key, which SET cannot change.`,
        "Take it out of fields. To say which row is meant, give mutationResult.",
      ];
    case "UNKNOWN_ARGUMENT":
      return [
        `searchVariables names "${subject}", and the operation has no argument, input field or variable of that name.`,
        `${suggest(subject, detail as string[])} If it is an optional input field, send it as null.`,
      ];
    case "NO_RULE":
      return [
        `The directive has no queriesToUpdate, and no list is declared for ${subject} rows.`,
        `Declare one, as in lists: { "Query.field": { of: "${subject === "any" ? "Type" : subject}" } }, or name the lists in queriesToUpdate.`,
      ];
    case "NEEDS_RULES":
      return [
        subject,
        'The core has no rules, and its lists takes only "never". Import CacheUpdateLink from that entry.',
      ];
    case "CALLBACK_FAILED":
      return [
        `A function given to the link threw: ${show(detail)}.`,
        "Fix the function; its error is in `cause`. Nothing was half-applied.",
      ];
    case "REFETCH_FAILED":
      return [
        `The refetch of ${subject} failed: ${show(detail)}.`,
        "Its rows stay, and the next change or reader tries again. See the error in `cause`.",
      ];
    case "CREATE_FAILED":
      return [
        `The operation uses the temporary id ${subject}, whose row was not created, so it was not sent.`,
        "See the create's own error in `cause`.",
      ];
    case "DUPLICATE_ID":
      return [
        `Two creates have used the temporary id ${subject}, so nothing that uses it can be sent. Both creates go on.`,
        "Give each optimistic row an id of its own.",
      ];
    case "VERIFY_OFF":
      return [
        "findings() has nothing to give, since the link checks nothing.",
        "Give it verify: true.",
      ];
    case "UNSUPPORTED_CACHE":
    case "UNSUPPORTED_APOLLO":
    case "UNSUPPORTED_SCHEMA":
      return explainUnsupported(code, subject);
    default:
      return explainMissingRow(code, subject, detail);
  }
}

const REASONS: Record<Reason, string> = {
  matched: "The row entered, left or moved within this list.",
  "no-match": "Its arguments do not match the directive.",
  unaffected: "The change makes no difference to this list.",
  current: "The result itself wrote this list.",
  repeat: "The same change has arrived already, by its mutation or its subscription.",
  "other-type": "It holds rows of another type.",
  "not-a-list": "Its value is not a list or a count.",
  "missing-field":
    "Select `$` in the mutation, or list it in `unchanged`. If it is not a field of the row, give the rule a `filter`.",
  "incomplete-row":
    "A query shows fields of the row that are not cached. Select them in the mutation.",
  "unknown-before": "The row's earlier `$` is not known. Select it in a query that shows the row.",
  "unknown-count":
    "No cached list shows whether the count had the row. Give `parent`, or name a list with the same arguments too.",
  "unknown-filter": "The rule cannot judge one of the arguments. Give it a `filter` or a dialect.",
  "unknown-order":
    "The row's place is not certain. Give `sort` a unique last key or a `compare`, and select its fields in the list's query.",
  "unknown-owner":
    "The row does not say which owners have it. Give the rule a `parent`, or the directive a `list`.",
  "order-contradicted": "The cached rows are not in the rule's order. Check `sort`.",
  "rule-contradicted":
    "The server has listed a row that the rule rejects. Check `of`, `filter` and `parent`.",
  renumbered:
    "The row took another's `$` in a run of positions, so the server may have moved others.",
  "unknown-page":
    "The rule cannot tell which page this is. Give it a `page` function, or the server's page size in `defaults`.",
  "page-gap":
    "The page needs a row that is not cached. A cached neighbouring page would supply it.",
  "unknown-cursor":
    "A query reads a cursor that is not known. Return the edge from the mutation, in the same order.",
  "unknown-edge": "The edge type is not known. Give `shape.edge`, or return the edge.",
  "unknown-args":
    'It may depend on arguments that the rule did not read. If its key leaves out only paging, set `page: "growing"`.',
  "unknown-shape":
    "The value, or its field `$`, is not a known list or count. Give `shape`, with `fixed` for a part that no row can change.",
  "unknown-type":
    "The list may or may not take this row type. Name it by a document that selects the type.",
  "unreadable-key": "The store key cannot be parsed. Use an array for `keyArgs`.",
  "unknown-row":
    "Some of its rows are null or have no ids, or the result's rows are not those that it counts or was asked for.",
  unconfirmed:
    "The answer was lost, an error took its row, or it has no row and may be reporting a failure. For the last, give the directive a `when`.",
  related:
    "It may depend on rows of the changed type: by `dependsOn`, through a relation, or because it has no rule.",
  distant:
    'Nothing proves it fresh, though it shares no type with the change. Under `reach: "related"` it waits for its next reader.',
  unreturned: "The operation names its row, and the result does not bring this field. Select it.",
  revalidate:
    "A refetch confirms it, since `revalidate` is on, or its rule has neither `sort` nor `row`.",
  invalidated: "`invalidate` was called for it.",
  refetch: "The directive is REFETCH.",
  behind: "It has missed an earlier change: one that only a query showed, or whose refetch failed.",
  race: "It was fetched or written while the change was in flight, and may already include it.",
  conflict: "Two changes to one row overlapped, and their order on the server is not known.",
  "not-stored": "Apollo did not store the result, because of `no-cache` or `errorPolicy`.",
  reset: "The store was reset after the operation began.",
  "too-many-rows": "The result holds more rows than are patched at once.",
  error: "The directive failed. The error went to `onError`.",
};

/** Why a variant was treated as it was and, if unsure, what would have made it sure. */
export const explainReason = (reason: Reason, field = "value"): string =>
  REASONS[reason].replace("$", () => field);
