// What `verify` keeps of one mutation or event: its inputs, its result, and the rows that the link would find in them.
import type { Payload, Request } from "../../core/apollo/internals.js";
import { identify } from "../../core/apollo/policies.js";
import { argumentsOf, outlineOf, type Selection } from "../../core/apollo/selections.js";
import { phrasesOf, stemOf } from "../../core/conventions/names.js";
import { keysOfEntity } from "../../core/directive/authority.js";
import { parseStep } from "../../core/directive/parse.js";
import { findRows } from "../../core/directive/payload.js";
import type { Received } from "../../core/directive/received.js";
import { succeededRoots } from "../../core/directive/success.js";
import type { Source } from "../../core/model/change.js";
import { asFields, isObject, isPlain, refOf, type Fields } from "../../core/model/values.js";
import { receive } from "../../core/sync/operations.js";
import { DEFAULT_SETTINGS } from "../../core/sync/settings.js";
import type { TrackedCache } from "../../core/sync/TrackedCache.js";
import type { ServerState } from "./ServerState.js";

/** The operations whose rows the link finds in different ways. */
export const FINDERS = ["ADD", "REMOVE", "SET"] as const;
export type Finder = (typeof FINDERS)[number];

/** A value that a directive's function can read, with the path to it from `{ data, variables }`. */
export interface Input {
  path: string[];
  value: unknown;
}

export interface SeenResult {
  root: Selection;
  args: Fields;
  inputs: Input[];
  /** The entities that Apollo stores from it, by cache id. */
  entities: Map<string, Fields>;
  /** The cache ids that the link finds with no `mutationResult`, by `"ADD Post"` and the like. */
  found: Map<string, string[]>;
  /** How the link reads it, unless a `when` says otherwise. */
  outcome: "success" | "failure";
}

export interface SeenChange {
  source: Source;
  request: Request;
  /** Its root fields. */
  name: string;
  hasDirective: boolean;
  /** The cache ids of the rows that its arguments or its result name. */
  namedRows: Set<string>;
  /** Absent until it has come, and for one with errors or with several root fields. */
  result?: SeenResult;
}

export const rootsOf = ({ query }: Request): Selection[] =>
  outlineOf(query).children.filter(({ name }) => name !== "__typename");

function variableInputs(value: unknown, path: string[]): Input[] {
  const inner = isPlain(value) ? Object.entries(value) : [];
  return inner.flatMap(([key, each]) => [
    { path: [...path, key], value: each },
    ...variableInputs(each, [...path, key]),
  ]);
}

/** Only selected fields are followed, since the keys inside a JSON scalar are the server's data. */
function resultInputs(
  value: unknown,
  selection: Selection,
  path: string[],
  received: Received,
): Input[] {
  const toStored = (each: unknown): unknown =>
    Array.isArray(each) ? each.map(toStored) : (received.normalised.nodes.get(each) ?? each);
  const children = isObject(value)
    ? selection.children.filter(({ name }) => name !== "__typename")
    : [];
  return [
    { path, value: toStored(value) },
    ...children.flatMap((child) =>
      resultInputs((value as Fields)[child.key], child, [...path, child.key], received),
    ),
  ];
}

function idsFoundBy(
  operation: Finder,
  typename: string,
  root: Selection,
  received: Received,
): string[] {
  const idOf = (row: unknown): string | undefined =>
    refOf(received.normalised.nodes.get(row)) ?? identify(received.cache, row as Fields);
  try {
    return findRows(root, parseStep({ operation, typename }), received).flatMap(
      (row) => idOf(row) ?? [],
    );
  } catch {
    // The link would report that it has found no row, or several.
    return [];
  }
}

function describeResult(root: Selection, received: Received, known: ServerState): SeenResult {
  const { data, variables, normalised } = received;
  const rows = [...known.entities.values(), ...normalised.entities.values()];
  const found = new Map<string, string[]>();
  for (const type of new Set(rows.map(({ __typename }) => __typename as string)))
    for (const finder of FINDERS)
      found.set(`${finder} ${type}`, idsFoundBy(finder, type, root, received));
  return {
    root,
    args: argumentsOf(root, variables),
    inputs: [
      ...variableInputs(variables, ["variables"]),
      ...resultInputs(data[root.key], root, ["data", root.key], received),
    ],
    entities: normalised.entities,
    found,
    outcome: succeededRoots(parseStep("ADD"), [root], received) ? "success" : "failure",
  };
}

/** The scalars of a result that are outside its entities, with their names. */
function looseValuesIn(value: unknown, name: string, received: Received): [string, unknown][] {
  if (Array.isArray(value)) return value.flatMap((item) => looseValuesIn(item, name, received));
  if (!isObject(value)) return [[name, value]];
  if (refOf(received.normalised.nodes.get(value))) return [];
  return Object.entries(value).flatMap(([key, inner]) => looseValuesIn(inner, key, received));
}

/** Rows of different types may share a key. Then a name such as `postId`, or a returned row, says which is meant. */
function rowsNamedBy(roots: Selection[], received: Received, known: ServerState): string[] {
  const { data, variables, normalised } = received;
  const args = roots.map((root) => argumentsOf(root, variables));
  const rows = [...known.entities];
  const named = looseValuesIn([args, data], "", received).flatMap(([name, value]) => {
    const keyed = rows.filter(([id, row]) => keysOfEntity(id, row).includes(String(value)));
    const isMentionedIn = (text: string, row: Fields): boolean =>
      phrasesOf(text).includes(stemOf(row.__typename as string));
    const choices = [
      keyed.filter(([, row]) => isMentionedIn(name, row)),
      keyed.filter(([id]) => normalised.entities.has(id)),
      keyed.filter(([, row]) => roots.some((root) => isMentionedIn(root.name, row))),
    ];
    return (choices.find(({ length }) => length) ?? keyed).map(([id]) => id);
  });
  return [...named, ...normalised.entities.keys()];
}

/** Call it before Apollo has the payload, while the store still has the rows that it may delete. */
export function noteResult(
  change: SeenChange,
  payload: Payload,
  known: ServerState,
  tracked: TrackedCache,
): void {
  const { source, request, namedRows } = change;
  const data = asFields(payload.data) ?? {};
  const received = receive({ source, settings: DEFAULT_SETTINGS }, request, data, tracked);
  const [root, ...others] = rootsOf(request);
  for (const id of rowsNamedBy(rootsOf(request), received, known)) namedRows.add(id);
  const isWhole = root && !others.length && !payload.errors?.length && !payload.hasNext;
  change.result =
    isWhole && data[root.key] !== undefined ? describeResult(root, received, known) : undefined;
}
