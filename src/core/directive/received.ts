import type { DocumentNode } from "graphql";
import type { Cache, Store } from "../apollo/internals.js";
import type { Normalised } from "../apollo/normalise.js";
import type { Selection } from "../apollo/selections.js";
import type { Change, SetChange, Source } from "../model/change.js";
import type { Result } from "../model/directive.js";
import type { Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isFunction, type Fields } from "../model/values.js";
import type { KnownList } from "../model/variant.js";

/** What a generated module knows about types and arguments. */
export interface SchemaFacts {
  /** Whether an edit has returned its row under another id, so that the old one is in no list any more. */
  changesId(rows: Row[], step: Step, roots: Selection[], received: Received): boolean;
  /** The steps of one of its own directives. */
  stepsOf(directive: unknown): Step[];
  /** Whether a query can show rows of the type. */
  isRowType(type: string): boolean;
  /** The type, with its possible types. */
  withMembers(type: string): string[];
  typesNamedBy(name: string): string[];
  /** A root field's arguments and input fields that are of an id's type, though their names do not say so. */
  idArgumentsOf(field: string): string[];
}

/** What the rules make of a step that names no list. */
export interface RulesForSteps {
  changesOf(step: Step, roots: Selection[], received: Received): Change<Row>[];
  changesAfterSet(set: SetChange<Row>, received: Received): Change<Row>[];
  /** The lists that say that they depend on some row types. */
  dependentsOf(
    this: void,
    cache: Cache,
    lists: KnownList[],
    types: readonly unknown[],
  ): KnownList[];
}

/** A result, with all that is needed to find its rows. */
export interface Received extends Result {
  source: Source;
  cache: Cache;
  store: Store;
  rules?: RulesForSteps;
  lists: KnownList[];
  /** With a schema, every list is declared, so a type with none has none. */
  schema?: SchemaFacts;
  /** The operation's document, if it has one. */
  query?: DocumentNode;
  /** The cache ids of a type's entities. */
  idsOfType(this: void, type: string): Iterable<string>;
  normalised: Normalised;
  /** An entity's fields before the result was written. */
  priorOf(this: void, id: string): Fields | undefined;
  /** Whether the result is in `store`. */
  storage: "stored" | "not-stored";
  /** Whether the server reported errors, so that a null may stand for a value that failed. */
  hasErrors: boolean;
  /** The app wrote it, as an `optimisticResponse`. */
  isOptimistic?: boolean;
  /** The user has seen an optimistic result in its place. */
  wasShown?: boolean;
}

/** A directive's value, which may be given as a function of the result. */
export const valueFor = (given: unknown, { data, variables }: Result): unknown =>
  isFunction(given) ? (given as (result: Result) => unknown)({ data, variables }) : given;
