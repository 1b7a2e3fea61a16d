import { sets } from "../core/directive/success.js";
import type { Directive } from "../core/model/directive.js";
import type { Rule } from "../core/model/rule.js";
import { own, type Fields } from "../core/model/values.js";
import { listKeyOf, type DeclaredField } from "../core/model/variant.js";

/** What a generated module passes to `defineSchema`. Users commit these, so each version stays readable. */
export interface Definition {
  version: 1;
  /** The names of the root types. */
  roots: { query: string; mutation?: string; subscription?: string };
  /** Each composite type's fields, with the name of each one's type. `()` marks required arguments. */
  fields: Record<string, Record<string, string>>;
  /** The field that identifies a row, for each type that has one. */
  keys: Record<string, string>;
  /** The members of each union that a mutation or subscription returns. */
  unions?: Record<string, string[]>;
  lists: Record<string, Rule>;
  mutations?: Record<string, Directive>;
  subscriptions?: Record<string, Directive>;
  /** Absent in modules from the first releases, which ignore it in turn. */
  facts?: Facts;
}

/** What else the schema says about what lists read and mutations write. */
export interface Facts {
  /** The server is of a known family, so its own mutations write just what their arguments say. */
  isFamily?: boolean;
  /** Its deletes return any id that they are given, and its edits may publish a row. */
  echoes?: boolean;
  /** The arguments that choose a copy of a row, each with the value that means the usual one. */
  copies?: Fields;
  /** The possible types of each interface and union that a query can reach. */
  members?: Record<string, string[]>;
  /** The root fields for one row that may be null. */
  nullable?: string[];
  /** Each type's non-null fields that a mutation's resolver may leave out. Older modules do not say. */
  nonNull?: Record<string, string[]>;
  /** On a known family: the to-one fields that no input sets, each as `"Type.field"`. */
  derivedRelations?: string[];
  /** The row types that no mutation writes. */
  views?: string[];
  /** The keys in `lists` of fields that no input sets. */
  computed?: string[];
  /** The keys in `lists` whose `parent` is likely, and not stated by the schema. */
  likelyParents?: string[];
  /** Each mutation's arguments that its family does not have. */
  unknownArguments?: Record<string, string[]>;
  /** The input fields that hold ids under other names, and those that lead to one, with their types. */
  inputs?: Record<string, Record<string, string>>;
  /** Each mutation's arguments and input fields that are of an id's type, though their names do not say so. */
  idArguments?: Record<string, string[]>;
}

/** Answers questions about a definition's types. */
export class TypeTable {
  readonly facts: Facts;

  constructor(readonly definition: Definition) {
    this.facts = definition.facts ?? {};
  }

  typeOf(type: string | undefined, field: string): string | undefined {
    return this.entryOf(type, field)?.replace("()", "");
  }

  /** Whether the field exists and can be selected with no arguments. */
  isSelectable(type: string, field: string): boolean {
    return this.entryOf(type, field)?.endsWith("()") === false;
  }

  isComposite(type: string | undefined): type is string {
    return type !== undefined && !!own(this.definition.fields, type);
  }

  membersOf(union: string): string[] {
    return own(this.definition.unions ?? {}, union) ?? [];
  }

  /** The type, with its possible types. */
  withMembers(type: string): string[] {
    return [type, ...(own(this.facts.members ?? {}, type) ?? this.membersOf(type))];
  }

  fieldsOf(type: string): string[] {
    return Object.keys(own(this.definition.fields, type) ?? {});
  }

  /** The field that identifies the type's rows. Root types and wrappers have none. */
  keyFieldOf(type: string): string | undefined {
    const { keys } = this.definition;
    return own(keys, type);
  }

  /** Whether asking a mutation for the field could make its result null. A module that does not say is not trusted. */
  mayNullResult(type: string, field: string): boolean {
    const { nonNull, isFamily } = this.facts;
    if (nonNull) return !!own(nonNull, type)?.includes(field);
    return !isFamily || (!!this.keyFieldOf(type) && this.isComposite(this.typeOf(type, field)));
  }

  /** Whether a to-one field may choose its row from many, rather than follow a stored key. */
  mayPickItsRow(type: string, field: string): boolean {
    const { nonNull, derivedRelations = [] } = this.facts;
    // A module that has no `nonNull` is too old to list these.
    return !nonNull || derivedRelations.includes(`${type}.${field}`);
  }

  /** The row's field that names a list's owner, or that is likely to. */
  parentOf(field: DeclaredField): string | undefined {
    if (field.origin === "user" || !this.facts.likelyParents) return field.rule.parent;
    return own(this.definition.lists, listKeyOf(field))?.parent;
  }

  /** Whether the arguments choose another copy of a row than the usual one. */
  choosesCopy(args: Fields): boolean {
    return Object.entries(this.facts.copies ?? {}).some(
      ([name, usual]) => (args[name] ?? usual) !== usual,
    );
  }

  /** Whether a mutation is given an argument that changes what it does in some unknown way. */
  isOpaqueCall(name: string, args: Fields): boolean {
    return this.choosesCopy(args) || sets(args, own(this.facts.unknownArguments ?? {}, name) ?? []);
  }

  private entryOf(type: string | undefined, field: string): string | undefined {
    return own(own(this.definition.fields, type ?? "") ?? {}, field);
  }
}
