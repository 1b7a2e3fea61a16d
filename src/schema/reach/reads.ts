// What a variant of a generated rule reads besides the stored columns of its own rows. It comes from
// the arguments, so an empty list has it too, and a name that is not understood reads every related type.
import { memo } from "../../core/model/tables.js";
import { isPlain, toArray } from "../../core/model/values.js";
import type { DeclaredField, Variant } from "../../core/model/variant.js";
import type { Reading } from "../../rules/reading/reading.js";
import { readingOf } from "../needs.js";
import type { TypeGraph } from "../TypeGraph.js";

/** The arguments that hold a filter on the known families. */
const FAMILY_FILTER = /^(where|filters?|condition)$/;
/** Parts of a family's filter that group its tests, and that test a relation as a whole. */
const CONNECTIVE = /^_?(and|or|not|some|every|none|is|isNot)$/i;
const OPERATOR = /^_?((not_?)?(equals|in|null)|eq|ne|all|exists|count|q|ids)$/i;
const COMPARISON_ENDING = /^_(neq|[lg]te?)$/;

class Reads {
  readonly types = new Set<string>();

  constructor(private readonly graph: TypeGraph) {}

  filter(input: unknown, type: string): void {
    for (const [name, inner] of toArray(input).flatMap((each) =>
      Object.entries(isPlain(each) ? each : {}),
    )) {
      const target = CONNECTIVE.test(name) ? type : this.field(name, type);
      if (target) this.filter(inner, target);
    }
  }

  path([name, ...rest]: string[], type: string): void {
    const target = name && this.field(name, type);
    if (target) this.path(rest, target);
  }

  /** The engine itself is unsure of an unknown name when a row of the list's own type changes. */
  unknown(type: string): void {
    for (const other of this.graph.near([type])) if (other !== type) this.types.add(other);
  }

  /** Notes one name of a filter or an order. Gives the type that it leads to, if it is a relation. */
  private field(name: string, type: string): string | undefined {
    const { graph } = this;
    const { table } = graph;
    const field = table.typeOf(type, name) ? name : this.fieldBefore(name, type);
    if (!field) return void (OPERATOR.test(name) || this.unknown(type));
    const target = graph.targetOf(type, field);
    if (target) this.types.add(target);
    // A computed field, or a list that is no plain relation.
    if (graph.listAt(type, field)?.dependsOn === "all")
      for (const other of graph.near([type])) this.types.add(other);
    return target;
  }

  /** The field that a name such as `profileExists` or `rank_gt` starts with. */
  private fieldBefore(name: string, type: string): string | undefined {
    const { graph } = this;
    const fits = (field: string): boolean =>
      name.startsWith(field) &&
      (graph.targetOf(type, field) ? /^[A-Z_]/ : COMPARISON_ENDING).test(name.slice(field.length));
    return graph.table
      .fieldsOf(type)
      .filter(fits)
      .sort((a, b) => b.length - a.length)[0];
  }
}

const known = new WeakMap<Reading, ReadonlySet<string>>();

/** The types whose changes may alter the variant in ways that the engine does not compute. */
export function readsOf(variant: Variant<DeclaredField>, graph: TypeGraph): ReadonlySet<string> {
  const { of } = variant.field.rule;
  const reading = readingOf(variant);
  if (!reading) return graph.near([of]);
  return memo(known, reading, () => {
    const reads = new Reads(graph);
    for (const [name, input] of Object.entries(reading.args))
      if (FAMILY_FILTER.test(name)) reads.filter(input, of);
    for (const { field } of reading.sort ?? []) reads.path(field.split("."), of);
    if (!reading.sort || !reading.window) reads.unknown(of);
    return reads.types;
  });
}
