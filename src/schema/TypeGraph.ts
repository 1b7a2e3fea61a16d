import { parseFieldPath } from "../core/directive/fields.js";
import type { Rule } from "../core/model/rule.js";
import { memo } from "../core/model/tables.js";
import { ROOT } from "../core/model/values.js";
import type { FieldPath, ValueField } from "../core/model/variant.js";
import { phrasesOf, stemOf } from "../core/conventions/names.js";
import type { TypeTable } from "./definition.js";

/** How many objects without ids are followed from one row type to another. */
const MAX_NESTING = 3;

/** A field that holds at most one row. */
export interface ToOne extends ValueField {
  holder: string;
}

/** How a schema's types are related. Each answer is worked out when it is first needed. */
export class TypeGraph {
  private readonly neighbours = new Map<string, Set<string>>();
  private readonly byStem = new Map<string, string[]>();
  private readonly lists = new Map<string, Rule>();
  private readonly toOnes = new Map<string, ToOne[]>();

  /** The to-one fields of Query, and of the objects without ids inside it. */
  readonly lookups: ToOne[] = [];
  /** Their other fields that are no lists, such as a number or an object without an id. */
  readonly values: ToOne[] = [];

  constructor(readonly table: TypeTable) {
    const { roots, lists } = table.definition;
    for (const [key, rule] of Object.entries(lists))
      this.lists.set(`${holderOf(parseFieldPath(key), table)}.${parseFieldPath(key).name}`, rule);
    const types = this.findQueryable();
    for (const type of types) {
      this.neighbours.set(type, new Set());
      memo(this.byStem, stemOf(type), () => []).push(type);
    }
    for (const type of types) this.relate(type, type, 0);

    this.findToOnes("Query", roots.query, []);
    for (const type of types) if (table.keyFieldOf(type)) this.findToOnes(type, type, []);
  }

  /** Whether a query can show the type. A mutation's payload is not one. */
  isQueryable(type: string): boolean {
    return this.neighbours.has(type);
  }

  /** The types that any run of a name's words stands for. */
  namedBy(name: string): string[] {
    return phrasesOf(name).flatMap((stem) => this.byStem.get(stem) ?? []);
  }

  /** The types that a noun is the whole name of, with their possible types. */
  calledBy(noun: string): string[] {
    return (this.byStem.get(stemOf(noun)) ?? []).flatMap((type) => this.withMembers(type));
  }

  /** The types, with those one relation away in either direction. */
  near(types: Iterable<string>): Set<string> {
    return new Set([...types].flatMap((type) => [type, ...(this.neighbours.get(type) ?? [])]));
  }

  /** The type, with its possible types. */
  withMembers(type: string): string[] {
    return this.table.withMembers(type);
  }

  /** The module's rule for a field, if it is a list. */
  listAt(type: string, field: string): Rule | undefined {
    return this.lists.get(`${type}.${field}`);
  }

  /** The type of the rows that a field holds, one or many. */
  targetOf(type: string, field: string): string | undefined {
    const inner = this.table.typeOf(type, field);
    return this.table.isComposite(inner) ? (this.listAt(type, field)?.of ?? inner) : undefined;
  }

  /** The to-one fields of rows that hold a row of this type. */
  toOnesTo(type: string): ToOne[] {
    return this.toOnes.get(type) ?? [];
  }

  private findQueryable(): Set<string> {
    const { table } = this;
    const { roots, keys } = table.definition;
    const found = new Set([roots.query, ...Object.keys(keys)]);
    for (const type of found)
      for (const next of [
        ...this.withMembers(type),
        ...table.fieldsOf(type).map((field) => table.typeOf(type, field)),
      ])
        if (table.isComposite(next)) found.add(next);
    found.delete(roots.query);
    return found;
  }

  /** A wrapper, an edge or another object without an id is no step of its own. */
  private relate(type: string, holder: string, depth: number): void {
    const { table } = this;
    for (const field of table.fieldsOf(holder)) {
      const targets = [table.typeOf(holder, field) ?? "", this.targetOf(holder, field) ?? ""];
      for (const target of new Set(targets.flatMap((each) => this.withMembers(each)))) {
        const known = this.neighbours.get(target);
        if (!known) continue;
        const isNew = !this.neighbours.get(type)?.has(target);
        known.add(type);
        this.neighbours.get(type)?.add(target);
        if (isNew && !table.keyFieldOf(target) && depth < MAX_NESTING)
          this.relate(type, target, depth + 1);
      }
    }
  }

  private findToOnes(type: string, holder: string, trail: string[]): void {
    const { table } = this;
    for (const name of table.fieldsOf(holder)) {
      const of = table.typeOf(holder, name) ?? "";
      if (this.listAt(holder, name)) continue;
      const path = [...trail, name];
      const owner = type === "Query" ? ROOT : undefined;
      const field: ToOne = { kind: "value", type, holder, path, name, owner, of };
      const rowTypes = this.isQueryable(of)
        ? this.withMembers(of).filter((each) => table.keyFieldOf(each))
        : [];
      const holdsLists = table.fieldsOf(of).some((inner) => this.listAt(of, inner));
      if (of === table.definition.roots.query) continue;
      if (!rowTypes.length && !trail.length && (holdsLists || !owner))
        this.findToOnes(type, of, path);
      else if (owner) (rowTypes.length ? this.lookups : this.values).push(field);
      else for (const each of rowTypes) memo(this.toOnes, each, () => []).push(field);
    }
  }
}

/** The type that has a list's field. */
export const holderOf = ({ type, path }: FieldPath, table: TypeTable): string | undefined =>
  path
    .slice(0, -1)
    .reduce<string | undefined>(
      (holder, name) => table.typeOf(holder, name),
      type === "Query" ? table.definition.roots.query : type,
    );
