// What an operation names, and what it may have written.
import { identify } from "../../core/apollo/policies.js";
import { argumentsOf, type Selection } from "../../core/apollo/selections.js";
import { entityIn } from "../../core/apollo/stores.js";
import { holdsIds, typesKeyedBy } from "../../core/directive/authority.js";
import { identityOf } from "../../core/directive/ids.js";
import type { Received } from "../../core/directive/received.js";
import type { CheckedEntry } from "../../core/directive/registry.js";
import { sets } from "../../core/directive/success.js";
import type { Change } from "../../core/model/change.js";
import type { OperationType } from "../../core/model/directive.js";
import type { Row } from "../../core/model/row.js";
import type { Step } from "../../core/model/step.js";
import { isPlain, toArray, type Fields } from "../../core/model/values.js";
import { BY_KEY, ID_ENDING } from "../../core/conventions/conventions.js";
import { isErrorType, plainOf, stemOf, verbsAndNounsOf } from "../../core/conventions/names.js";
import type { TypeTable } from "../definition.js";
import type { ToOne, TypeGraph } from "../TypeGraph.js";

/** How much is known of what an operation did. */
export type Knowledge =
  /** Its directive names its rows. */
  | "rows"
  /** The user has said which types it may have changed. */
  | "stated"
  /** The generator has guessed from names, or the call is not one that it understands. */
  | "inferred";

/** A row that the operation created, edited or deleted. */
export interface WrittenRow extends Row {
  verb: OperationType;
}

export interface MutationImpact {
  knowledge: Knowledge;
  /** Whether the directive is the user's own. */
  origin: CheckedEntry["origin"];

  /** The arguments of each of its root fields. */
  args: Fields[];
  rows: WrittenRow[];
  /** The types whose rows it changes, as far as that is known. */
  changed: Set<string>;
  /** The types that it names in any way, with those one relation away. */
  near: Set<string> | "all";
  /** The cache ids of the rows that it deletes, or that its name says it does. */
  gone: string[];
}

/** The name of each input that is given, at any depth, with its value. */
export function givenInputs(args: unknown): [name: string, value: unknown][] {
  return toArray(args).flatMap((each) =>
    Object.entries(isPlain(each) ? each : {}).flatMap(([name, value]): [string, unknown][] =>
      value === undefined ? [] : [[name, value], ...givenInputs(value)],
    ),
  );
}

/** Whether an input sets a field: by its own name, or a relation by its key, as `ownerId` sets `userByOwnerId`. */
export const setsField = (input: string, field: string): boolean =>
  input === field ||
  (ID_ENDING.test(input) &&
    !!input.replace(ID_ENDING, "") &&
    (stemOf(input.replace(ID_ENDING, "")) === stemOf(field) ||
      plainOf(field).endsWith(`by${plainOf(input)}`)));

export const setsAny = ({ args }: Pick<MutationImpact, "args">, field: string): boolean =>
  givenInputs(args).some(([name]) => setsField(name, field));

/** The queryable types that a root field returns, looking through payloads. */
function returnedBy(type: string | undefined, graph: TypeGraph, depth = 0): string[] {
  const { table } = graph;
  const isRow = !!table.keyFieldOf(type ?? "") && graph.isQueryable(type ?? "");
  if (!table.isComposite(type) || type === table.definition.roots.query || depth > 2) return [];
  if (!isRow && isErrorType(type)) return [];
  const members = graph
    .withMembers(type)
    .slice(1)
    .flatMap((member) => returnedBy(member, graph, depth + 1));
  if (isRow) return [type, ...members];
  const inner = table
    .fieldsOf(type)
    .flatMap((field) => returnedBy(table.typeOf(type, field), graph, depth + 1));
  return [...(graph.isQueryable(type) && !depth ? [type] : []), ...members, ...inner];
}

/** The arguments that hold ids, at any depth, each with the types that it is known to name. */
function idInputsOf(roots: Selection[], received: Received): { ids: unknown[]; types: string[] }[] {
  return roots.flatMap((root) =>
    givenInputs(argumentsOf(root, received.variables))
      .filter(([name]) => holdsIds(name, root, received))
      .map(([name, value]) => ({
        ids: toArray(value).filter((id) => id != null && typeof id !== "object"),
        types: typesKeyedBy(name, received),
      })),
  );
}

/** Each id with a type that it may have. One of no known type is of the operation's own types, or else of any. */
function withTypes(
  inputs: ReturnType<typeof idInputsOf>,
  ownTypes: string[],
  { table }: TypeGraph,
): [type: string, id: unknown][] {
  const anyOwn = (): string[] => (ownTypes.length ? ownTypes : Object.keys(table.definition.keys));
  return inputs.flatMap(({ ids, types }) =>
    (types.length ? types : anyOwn())
      .flatMap((type) => table.withMembers(type))
      .flatMap((type) => ids.map((id): [string, unknown] => [type, id])),
  );
}

function cachedRowsOf(
  ids: [type: string, id: unknown][],
  table: TypeTable,
  received: Received,
): Set<string> {
  const cacheIds = ids.flatMap(([type, id]) => {
    const row = identityOf(type, id, table.keyFieldOf(type) ?? "id", received);
    return (row && identify(received.cache, row)) || [];
  });
  return new Set(cacheIds.filter((id) => entityIn(received.store, id)));
}

/** `sceneDestroy(input: { id })` names no row for certain, and its page must still be left alone. */
function guessGone(
  roots: Selection[],
  mentioned: Set<string>,
  graph: TypeGraph,
  { data, store, hasErrors }: Received,
): string[] {
  const nouns = roots
    .filter(({ key }) => data[key] !== false && !hasErrors)
    .flatMap(({ name }) => verbsAndNounsOf(name.replace(BY_KEY, "")))
    .flatMap(([verb, noun]) => (verb === "REMOVE" ? graph.calledBy(noun) : []));
  const isOfNoun = (id: string): boolean =>
    nouns.includes(entityIn(store, id)?.__typename as string);
  // With another row beside it, the verb may only take it out of a relation.
  return [...mentioned].every(isOfNoun) ? [...mentioned] : [];
}

/**
 * A change that names no row type may be about anything. So may an unknown mutation that returns a row which
 * Query has without an argument, such as the signed-in user, since the session may now see other rows.
 */
function nearOf(
  named: Set<string>,
  returned: string[],
  knowledge: Knowledge,
  graph: TypeGraph,
): MutationImpact["near"] {
  const { table } = graph;
  const mayChangeSession =
    knowledge === "inferred" &&
    graph.lookups.some(
      ({ of, holder, name }) => returned.includes(of) && table.isSelectable(holder, name),
    );
  return mayChangeSession || ![...named].some((type) => table.keyFieldOf(type))
    ? "all"
    : graph.near(named);
}

export function impactOf(
  changes: Change<Row>[],
  { roots, directive, origin }: CheckedEntry,
  knowledge: Knowledge,
  graph: TypeGraph,
  received: Received,
): MutationImpact {
  const { table } = graph;
  const { source, variables } = received;
  const args = roots.map((root) => argumentsOf(root, variables));
  const rows = changes.flatMap((change) =>
    change.kind === "declared" && !change.memberOf
      ? change.rows.map((row) => ({ ...row, verb: change.step.type }))
      : [],
  );
  const steps = changes.flatMap((change) =>
    change.kind === "unsure" ? ((change.search as Step | undefined) ?? []) : change.step,
  );
  const first = Array.isArray(directive) ? directive.slice(0, 1) : [];
  const stated = [
    ...rows.flatMap(({ type }) => type ?? []),
    ...[...first, ...steps].flatMap(({ typenames }) => typenames ?? []),
  ];
  const returned = roots.flatMap(({ name }) =>
    returnedBy(table.typeOf(table.definition.roots[source], name), graph),
  );
  const ownTypes = [...roots.flatMap(({ name }) => graph.namedBy(name)), ...returned];
  const inputs = idInputsOf(roots, received);
  const byArguments = inputs.flatMap(({ types }) => types);
  const named = new Set(
    [...stated, ...ownTypes, ...byArguments].flatMap((type) => graph.withMembers(type)),
  );
  const isInferred = knowledge === "inferred";
  const keyed = [
    ...new Set([...stated, ...ownTypes].flatMap((type) => graph.withMembers(type))),
  ].filter((type) => table.keyFieldOf(type));
  const mentioned = cachedRowsOf(
    isInferred ? withTypes(inputs, keyed, graph) : [],
    table,
    received,
  );
  return {
    knowledge,
    origin,
    args,
    rows,
    changed: isInferred ? named : new Set(stated.flatMap((type) => graph.withMembers(type))),
    near: nearOf(named, returned, knowledge, graph),
    gone: isInferred
      ? guessGone(roots, mentioned, graph, received)
      : rows.flatMap(({ verb, key }) => (verb === "REMOVE" && key) || []),
  };
}

/** The relations of a type that the operation may have set on its rows. A create may set any to-one. */
export function relationsSetOn(type: string, impact: MutationImpact, graph: TypeGraph): string[] {
  const verbs = impact.rows.filter((row) => row.type === type).map(({ verb }) => verb);
  const setsToOnes =
    impact.knowledge !== "rows" || verbs.some((verb) => verb === "ADD" || verb === "UPSERT");
  return graph.table
    .fieldsOf(type)
    .filter(
      (field) =>
        graph.targetOf(type, field) &&
        ((setsToOnes && !graph.listAt(type, field)) || setsAny(impact, field)),
    );
}

/** The to-one fields by which the operation takes a row that can have one owner only. */
export const oneToOnesTaken = (impact: MutationImpact, graph: TypeGraph): ToOne[] =>
  [...new Set(impact.rows.flatMap(({ type }) => type ?? []))].flatMap((type) =>
    graph.toOnesTo(type).flatMap((back) => {
      const hasList = graph.table
        .fieldsOf(back.type)
        .some((field) => graph.listAt(back.type, field)?.of === type);
      return hasList
        ? []
        : graph
            .toOnesTo(back.type)
            .filter(
              (field) => field.type === type && field !== back && sets(impact.args, [field.name]),
            );
    }),
  );
