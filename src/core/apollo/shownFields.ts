// Finds the stored fields that a query or a fragment shows. It reads the store itself, because a read
// through the cache would fill Apollo's table of remembered results a second time.
import type { DirectiveNode, FieldNode, SelectionSetNode } from "graphql";
import { memo } from "../model/tables.js";
import { refOf, ROOT, type Fields } from "../model/values.js";
import { nameOf, type Place } from "../model/variant.js";
import { DEFAULT_KEYS } from "../conventions/conventions.js";
import type { Draft } from "./Draft.js";
import { variablesOf, type Watch } from "./internals.js";
import { isType, queryTypeOf, storeKeyOf } from "./policies.js";
import { operationOf, argumentsOf, fragmentOf, isField } from "./selections.js";

/** One stored field that a query or a fragment shows. */
export interface ShownField extends Place {
  /** What `nameOf` gives for its place. */
  name: string;
  /** The object that has the field. */
  holder: Fields;
  call: FieldCall;
  /** The key of the root field that leads to it. */
  rootKey: string;
  /** The nearest field on the way there. */
  parent: ShownField | undefined;
}

/** What a document asks of one field of one type. */
export interface FieldCall {
  resultKey: string;
  storeKey: string;
  nodes: [FieldNode, ...FieldNode[]];
  hasRead: boolean;
  /** What it asks of the field's value, by that value's type. Absent for a scalar. */
  inner: Map<string, FieldCall[]> | undefined;
}

/** An object without an id inside an array has no place of its own. The array's stands for it. */
type Trail = { id: string; path: string[] } | undefined;

/** An entity's key cannot change, so it is never stale. */
const isKeyOf = (id: string, key: string): boolean =>
  DEFAULT_KEYS.includes(key) || (id.endsWith("}") && id.includes(`"${key}":`));

/** One walk of a document over the store. */
export class Shown {
  readonly fields: ShownField[] = [];
  /** For each field that the store lacks, the nearest one that it has. */
  readonly gaps: (ShownField | undefined)[] = [];
  private readonly variables: Fields;

  constructor(
    private readonly draft: Draft,
    private readonly watch: Watch,
  ) {
    const { id = ROOT, query } = watch;
    this.variables = variablesOf(draft.cache, watch);
    const entity = draft.entity(id) ?? {};
    const type = id === ROOT ? queryTypeOf(draft.cache) : (entity.__typename as string);
    for (const call of this.callsIn([operationOf(query)?.selectionSet], type))
      this.visitField(call, entity, type, { id, path: [] }, call.resultKey, undefined);
  }

  /** Whether the document could be read if one of its fields had another value. */
  couldShow(field: ShownField, value: unknown): boolean {
    const known = { gaps: this.gaps.length, fields: this.fields.length };
    this.visitValue(value, field.call, undefined, field.rootKey, field);
    this.fields.length = known.fields;
    return !this.gaps.splice(known.gaps).length;
  }

  private visitField(
    call: FieldCall,
    holder: Fields,
    type: string,
    trail: Trail,
    rootKey: string,
    parent: ShownField | undefined,
  ): void {
    const { storeKey } = call;
    const stored = holder[storeKey];
    const value = call.hasRead ? this.read(call, holder, type, trail) : stored;
    if (value === undefined) return void this.gaps.push(parent);
    const isKey = trail?.path.length === 0 && isKeyOf(trail.id, storeKey);
    if (!trail || stored === undefined || isKey)
      return this.visitValue(value, call, undefined, rootKey, parent);

    const { id } = trail;
    const path = [...trail.path, storeKey] as [string];
    const field = { id, path, name: nameOf({ id, path }), holder, call, rootKey, parent };
    this.fields.push(field);
    this.visitValue(value, call, field, rootKey, field);
  }

  private visitValue(
    value: unknown,
    call: FieldCall,
    place: Place | undefined,
    rootKey: string,
    parent: ShownField | undefined,
  ): void {
    if (!call.inner) return;
    if (Array.isArray(value)) {
      for (const item of value) this.visitValue(item, call, undefined, rootKey, parent);
      return;
    }
    const fields = this.draft.resolve(value);
    if (!fields) return;
    const id = refOf(value);
    const trail = id ? { id, path: [] } : (place as Trail);
    const type = fields.__typename as string;
    const calls = memo(call.inner, type, () =>
      this.callsIn(
        call.nodes.map(({ selectionSet }) => selectionSet),
        type,
      ),
    );
    for (const inner of calls) this.visitField(inner, fields, type, trail, rootKey, parent);
  }

  /** A `read` function may show a part of the stored value, or lead to a row that is stored elsewhere. */
  private read(
    { nodes: [field] }: FieldCall,
    holder: Fields,
    typename: string,
    trail: Trail,
  ): unknown {
    const { variables } = this;
    const { cache, store } = this.draft;
    const from = trail?.path.length === 0 ? { __ref: trail.id } : holder;
    const fieldName = field.name.value;
    return cache.policies.readField(
      { typename, fieldName, field, variables, from },
      { store, variables },
    );
  }

  private callsIn(sets: (SelectionSetNode | undefined)[], type: string): FieldCall[] {
    const calls = new Map<string, FieldCall>();
    for (const node of sets.flatMap((set) => this.fieldNodesIn(set, type))) {
      const resultKey = (node.alias ?? node.name).value;
      const known = calls.get(resultKey);
      if (known) known.nodes.push(node);
      else calls.set(resultKey, this.callOf(node, resultKey, type));
    }
    return [...calls.values()];
  }

  private callOf(node: FieldNode, resultKey: string, type: string): FieldCall {
    const { cache } = this.draft;
    return {
      resultKey,
      storeKey: storeKeyOf(cache, type, node, this.variables),
      nodes: [node],
      hasRead: !!cache.policies.getFieldPolicy(type, node.name.value)?.read,
      inner: node.selectionSet && new Map(),
    };
  }

  private fieldNodesIn(set: SelectionSetNode | undefined, type: string): FieldNode[] {
    return (set?.selections ?? []).flatMap((node) => {
      if (node.directives?.some((directive) => this.leavesOut(directive))) return [];
      if (isField(node)) return node.name.value === "__typename" ? [] : node;
      const fragment = fragmentOf(node, this.watch.query);
      const condition = fragment?.typeCondition?.name.value;
      // The app's cache may know the root type by another name than the server does.
      const applies =
        !condition ||
        type === queryTypeOf(this.draft.cache) ||
        isType(this.draft.cache, type, condition);
      return applies ? this.fieldNodesIn(fragment?.selectionSet, type) : [];
    });
  }

  /** Whether a directive keeps a selection from being asked of the server. */
  private leavesOut(node: DirectiveNode): boolean {
    const name = node.name.value;
    if (name !== "skip" && name !== "include") return name === "client";
    return !!argumentsOf({ node }, this.variables).if === (name === "skip");
  }
}

/** Some fields, and those on the way to them. */
export function withParents(fields: (ShownField | undefined)[]): Set<ShownField> {
  const all = new Set(fields.flatMap((field) => field ?? []));
  for (const { parent } of all) if (parent) all.add(parent);
  return all;
}
