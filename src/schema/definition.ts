import type { Directive } from "../model/directive.js";
import type { Rule } from "../model/rule.js";
import { own } from "../model/values.js";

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
}

/** Answers questions about a definition's types. */
export class TypeTable {
  constructor(readonly definition: Definition) {}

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

  fieldsOf(type: string): string[] {
    return Object.keys(own(this.definition.fields, type) ?? {});
  }

  /** The field that identifies the type's rows. Root types and wrappers have none. */
  keyFieldOf(type: string): string | undefined {
    const { keys } = this.definition;
    return own(keys, type);
  }

  private entryOf(type: string | undefined, field: string): string | undefined {
    return own(own(this.definition.fields, type ?? "") ?? {}, field);
  }
}
