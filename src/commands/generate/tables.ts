// What a known family's mutations show about its tables: which are written, and which of their fields.
import { isLeafType, isObjectType, type GraphQLNamedType } from "graphql";
import { memo } from "../../core/model/tables.js";
import { COUNTER, KEYS } from "../../core/conventions/conventions.js";
import { isIdName } from "../../core/conventions/spellings.js";
import { setsField } from "../../schema/reach/impact.js";
import { rowMutationOf, type Known } from "./directives.js";
import type { Family, RowMutation } from "./families/family.js";
import {
  columnsOf,
  fieldOf,
  fieldsOf,
  inputsOf,
  inputsUnder,
  isMany,
  typeOf,
  type Field,
  type Typed,
} from "./types.js";

/** Columns that the server fills in, and that depend on no other row. */
const TIMESTAMP = /^_?(created|updated|modified|inserted|published|deleted)_?(at|on|date|time)?$/i;

export interface Tables {
  /** Whether no mutation writes the type, so that it may be a view of others. */
  isView(row: GraphQLNamedType): boolean;
  /** The fields of a type that no input sets, and that may therefore be worked out from other rows. */
  computedOf(row: GraphQLNamedType): Field[];
  /** The to-one fields of a type that no input sets, and that may therefore choose their row from many. */
  derivedRelationsOf(row: GraphQLNamedType): Field[];
  /** Each mutation's arguments and row inputs that the family does not have. */
  unknownArguments: Record<string, string[]>;
}

/** The input objects of a mutation that hold its row's new values. */
function rowInputsOf({ field, row, operation }: RowMutation): Typed[] {
  const holdsColumns = (input: Typed): boolean =>
    inputsOf(input).some(({ name }) => fieldOf(row, name));
  const isChoice = ({ name }: Typed): boolean =>
    /^(where|filter|pk_?columns|on_?conflict)$/i.test(name);
  const top = field.args.filter((argument) => !isChoice(argument));
  const below = top.flatMap((argument) =>
    /^(input|updates)$/.test(argument.name) ? inputsOf(argument) : [argument],
  );
  return operation === "REMOVE"
    ? []
    : below.filter((input) => !isChoice(input) && holdsColumns(input));
}

function writtenBy(mutation: RowMutation): string[] {
  const inputs = rowInputsOf(mutation);
  const columns = inputs.length
    ? inputs.flatMap(inputsOf)
    : mutation.operation === "REMOVE"
      ? []
      : inputsUnder(mutation.field.args, 1);
  return columns
    .map(({ name }) => name)
    .filter((name) => fieldOf(mutation.row, name) && !KEYS.includes(name));
}

function unknownArgumentsOf(
  mutation: RowMutation,
  { arguments: usual, copies = {} }: Family,
): string[] {
  const { field, row } = mutation;
  const isUnknown = ({ name }: Typed): boolean =>
    !!usual && !usual.test(name) && !(name in copies) && !fieldOf(row, name);
  // A plugin's nested writes are input objects that are named for no field of the row.
  const nested = rowInputsOf(mutation)
    .flatMap(inputsOf)
    .filter((input) => inputsOf(input).length && !fieldOf(row, input.name));
  return [...field.args.filter(isUnknown), ...nested].map(({ name }) => name);
}

export function tablesOf(known: Known, family: Family): Tables {
  const mutations = fieldsOf(known.schema.getMutationType()).flatMap(
    (field) => rowMutationOf(field, known) ?? [],
  );
  const byRow = new Map<GraphQLNamedType, RowMutation[]>();
  for (const mutation of mutations) memo(byRow, mutation.row, () => []).push(mutation);
  const unknown = mutations.map(
    (mutation) => [mutation.field.name, unknownArgumentsOf(mutation, family)] as const,
  );
  const listed = new Set(known.lists.map(({ field }) => field));
  return {
    isView: (row) => !byRow.has(row),
    derivedRelationsOf(row) {
      const written = byRow.get(row)?.flatMap(writtenBy) ?? [];
      const isSet = ({ name }: Field): boolean => written.some((input) => setsField(input, name));
      return fieldsOf(row).filter(
        (field) =>
          !isMany(field) && !isLeafType(typeOf(field)) && !listed.has(field) && !isSet(field),
      );
    },
    computedOf(row) {
      const written = new Set(byRow.get(row)?.flatMap(writtenBy));
      const isStored = ({ name }: Field): boolean =>
        written.has(name) ||
        name in (family.copies ?? {}) ||
        isIdName(name) ||
        TIMESTAMP.test(name);
      const isSummary = (field: Field): boolean =>
        isObjectType(typeOf(field)) && !known.keyFieldOf(typeOf(field)) && !listed.has(field);
      if (written.size)
        return [...columnsOf(row), ...fieldsOf(row).filter(isSummary)].filter(
          (field) => !isStored(field),
        );
      // With no inputs to go by, a table's fields are its columns. Nothing is known of a type that is never written.
      return byRow.has(row)
        ? []
        : columnsOf(row).filter((field) => !isStored(field) && COUNTER.test(field.name));
    },
    unknownArguments: Object.fromEntries(unknown.filter(([, names]) => names.length)),
  };
}
