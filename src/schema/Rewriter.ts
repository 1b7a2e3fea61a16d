import {
  visit,
  type ArgumentNode,
  type DocumentNode,
  type FieldNode,
  type NameNode,
  type SelectionNode,
  type SelectionSetNode,
} from "graphql";
import { isField } from "../core/apollo/selections.js";
import { own } from "../core/model/values.js";
import type { TypeTable } from "./definition.js";
import type { KeyPolicy } from "./keyPolicy.js";
import { textOf, type Needs } from "./needs.js";
import type { Planner, RequiredFields } from "./plan.js";

// Plain strings, since `Kind` is an enum in some versions of `graphql` only.
const name = (value: string): NameNode => ({ kind: "Name", value }) as NameNode;
const setOf = (selections: readonly SelectionNode[]): SelectionSetNode =>
  ({ kind: "SelectionSet", selections }) as SelectionSetNode;

function field(
  called: string,
  inner: FieldNode[] = [],
  alias?: string,
  args?: ArgumentNode[],
): FieldNode {
  const selectionSet = inner.length ? setOf([...inner, field("__typename")]) : undefined;
  return {
    kind: "Field",
    name: name(called),
    alias: alias && name(alias),
    arguments: args,
    selectionSet,
  } as FieldNode;
}

const fieldsFor = (needs: Needs): FieldNode[] =>
  [...needs].sort().map(([called, inner]) => field(called, fieldsFor(inner)));

const orderArgument = (order: readonly string[]): ArgumentNode =>
  ({
    kind: "Argument",
    name: name("orderBy"),
    value: { kind: "ListValue", values: order.map((value) => ({ kind: "EnumValue", value })) },
  }) as unknown as ArgumentNode;

/** What a document's own text allows. */
export interface Names {
  /** Starts the alias of each added field, and of none of the document's own. */
  prefix: string;
  aliases: ReadonlySet<string>;
  /** Fields that are not asked of the server: the app resolves them itself, or the server has refused them. */
  isLeftOut(this: void, field: string): boolean;
  /** Whether a field must not be added beside the caller's own, since its failure would take those with it. */
  isRisky(this: void, type: string, field: string): boolean;
}

/** Adds fields to one document. */
export class Rewriter {
  /** Says what has been added and where, so that equal results can share one document. */
  signature = "";
  /** The names of the fields that have been added. */
  readonly added = new Set<string>();
  private position = 0;

  constructor(
    private readonly table: TypeTable,
    private readonly plan: Planner,
    private readonly names: Names,
    private readonly keys: KeyPolicy,
  ) {}

  rewrite(document: DocumentNode): DocumentNode {
    const definitions = document.definitions.map((definition) => {
      if (!("selectionSet" in definition)) return definition;
      const type =
        "typeCondition" in definition
          ? definition.typeCondition.name.value
          : own(this.table.definition.roots as Record<string, string>, definition.operation);
      return { ...definition, selectionSet: this.rewriteSet(definition.selectionSet, type) };
    });
    return { kind: document.kind, definitions };
  }

  /** `required` comes from the list or mutation which this selection is inside. */
  private rewriteSet(
    set: SelectionSetNode,
    type: string | undefined,
    required?: RequiredFields,
  ): SelectionSetNode {
    return setOf(
      set.selections.map((node) => {
        if (isField(node)) return this.rewriteField(node, type, required);
        if (!("selectionSet" in node)) return node;
        const inner = node.typeCondition?.name.value ?? type;
        return { ...node, selectionSet: this.rewriteSet(node.selectionSet, inner, required) };
      }),
    );
  }

  private rewriteField(
    node: FieldNode,
    holder: string | undefined,
    outer?: RequiredFields,
  ): FieldNode {
    const { selectionSet, directives } = node;
    const type = this.table.typeOf(holder, node.name.value);
    const isLocal = directives?.some((directive) => directive.name.value === "client");
    if (!holder || !selectionSet || isLocal || !this.table.isComposite(type)) return node;
    const required = this.plan(holder, node) ?? outer;
    if (required?.kind === "copy") return node;
    const isRowOrEntity =
      type === required?.type || (this.table.keyFieldOf(type) && !this.table.typeOf(type, "node"));
    const { selections } = this.rewriteSet(
      selectionSet,
      type,
      isRowOrEntity ? undefined : required,
    );
    const own =
      required === outer && required?.kind === "payload" && type !== required.type
        ? undefined
        : required;
    return {
      ...node,
      selectionSet: setOf([...selections, ...this.additions(selectionSet, holder, type, own)]),
    };
  }

  private additions(
    set: SelectionSetNode,
    holder: string,
    type: string,
    required: RequiredFields | undefined,
  ): SelectionNode[] {
    const selected = set.selections.filter(isField);
    const has = (called: string): boolean =>
      selected.some(
        (node) => node.name.value === called && !node.directives?.length && !node.arguments?.length,
      );
    const key = this.table.keyFieldOf(type);
    const isPayload = required?.kind === "payload";
    const needsKey =
      required?.type === type ? required.kind !== "unknown-list" : this.keys.isNeeded(holder, type);
    const wanted = [
      ...(key && needsKey && !has(key) && !this.names.isLeftOut(key)
        ? [this.names.aliases.has(key) ? this.aliased(type, key) : field(key)]
        : []),
      ...(required?.type === type ? this.rowFields(type, required.needs, has) : []),
      ...(isPayload && required.type !== type && !key
        ? this.payloadFields(type, required, has)
        : []),
      ...(isPayload
        ? this.table.membersOf(type).flatMap((member) => this.onMember(member, required))
        : []),
    ];
    const added = wanted.filter(
      (node) => !isField(node) || !this.names.isRisky(type, node.name.value),
    );
    this.position++;
    for (const node of added) visit(node, { Field: ({ name }) => void this.added.add(name.value) });
    if (added.length)
      this.signature += `${this.position} ${required ? textOf(required.needs) : ""} ${required?.edgeOrders?.join(" ")} ${added.length} ${this.added.size};`;
    return added;
  }

  /** Even the key has an alias here, since another member's field of that name may have another type. */
  private onMember(member: string, required: RequiredFields): SelectionNode[] {
    const key = this.table.keyFieldOf(member);
    const isRow = member === required.type;
    if (key && !isRow) return [];
    const wanted = key
      ? [this.aliased(member, key), ...this.rowFields(member, required.needs, () => false)]
      : this.payloadFields(member, required, () => false);
    const fields = wanted.filter((node) => !this.names.isRisky(member, node.name.value));
    const typeCondition = { kind: "NamedType", name: name(member) };
    return fields.length
      ? [{ kind: "InlineFragment", typeCondition, selectionSet: setOf(fields) } as SelectionNode]
      : [];
  }

  private rowFields(type: string, needs: Needs, has: (field: string) => boolean): FieldNode[] {
    const { table } = this;
    // A second copy of a wrapper would replace the caller's own in the store. An entity's are merged.
    const isWanted = (called: string, inner: Needs): boolean =>
      called !== table.keyFieldOf(type) &&
      !this.names.isLeftOut(called) &&
      (!has(called) || (inner.size > 0 && !!table.keyFieldOf(table.typeOf(type, called) ?? "")));
    return [...needs]
      .filter(([called, inner]) => isWanted(called, inner))
      .sort()
      .map(([called, inner]) => this.aliased(type, called, fieldsFor(inner)));
  }

  /** The row, if the caller left it out of the payload, and its edge for each order that a list is in. */
  private payloadFields(
    payload: string,
    { type, needs, edgeOrders = [] }: RequiredFields,
    has: (field: string) => boolean,
  ): FieldNode[] {
    const { table } = this;
    const key = table.keyFieldOf(type);
    const offered = table.fieldsOf(payload).filter((called) => table.isSelectable(payload, called));
    const [row, ...rivals] = offered.filter((called) => table.typeOf(payload, called) === type);
    if (!key || !row || rivals.length) return [];
    const edge = offered.find(
      (called) =>
        called === `${row}Edge` &&
        table.isSelectable(table.typeOf(payload, called) ?? "", "cursor"),
    );
    const wanted: Needs = new Map([...needs].filter(([called]) => !this.names.isLeftOut(called)));
    const edgeFor = (called: string, order: readonly string[]): FieldNode =>
      field(
        called,
        [field("cursor"), field("node", [field(key)])],
        `${this.names.prefix}${called}_${order.join("_")}`,
        [orderArgument(order)],
      );
    // A second copy of the row can have the fields that are too risky for the caller's own copy.
    const isEnough =
      has(row) && ![...wanted.keys()].some((called) => this.names.isRisky(type, called));
    return [
      ...(isEnough ? [] : [this.aliased(payload, row, fieldsFor(wanted.set(key, new Map())))]),
      ...edgeOrders.flatMap((order) => (edge && order.length ? edgeFor(edge, order) : [])),
    ];
  }

  private aliased(type: string, called: string, inner?: FieldNode[]): FieldNode {
    return field(called, inner, `${this.names.prefix}${type}_${called}`);
  }
}
