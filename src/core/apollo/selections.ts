// Turns a GraphQL document into a tree of the fields that it selects, with fragments flattened.
import {
  valueFromASTUntyped,
  type ArgumentNode,
  type DirectiveNode,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type InlineFragmentNode,
  type ObjectValueNode,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
  type VariableNode,
} from "graphql";
import { memo } from "../model/tables.js";
import type { Fields } from "../model/values.js";
import type { Feed } from "../model/variant.js";

/** The fields of a selection set, with fragments flattened and repeats merged. */
interface Branch {
  children: Selection[];
  /** The type conditions of the fragments directly inside it. */
  types: string[];
}

/** A field of a document. */
export interface Selection extends Branch {
  /** The key in the result: the alias, if there is one. */
  key: string;
  name: string;
  /** The first place where the document asks for it, and all of them. */
  node: FieldNode;
  nodes: FieldNode[];
}

/** An operation's root fields. */
export interface Outline extends Branch {
  name?: string;
  /** "query", "mutation" or "subscription"; absent in a document of fragments alone. */
  kind?: string;
}

// Plain strings, since `Kind` is an enum in some versions of `graphql` only.
export const isField = (node: SelectionNode): node is FieldNode =>
  (node.kind as string) === "Field";

export function fragmentOf(
  node: Exclude<SelectionNode, FieldNode>,
  { definitions }: DocumentNode,
): InlineFragmentNode | FragmentDefinitionNode | undefined {
  if (!("name" in node)) return node;
  return definitions.find(
    (each): each is FragmentDefinitionNode =>
      "typeCondition" in each && each.name.value === node.name.value,
  );
}

function childFor(branch: Branch, node: FieldNode): Selection {
  const key = (node.alias ?? node.name).value;
  let child = branch.children.find((known) => known.key === key);
  if (!child) {
    child = { key, name: node.name.value, node, nodes: [], children: [], types: [] };
    branch.children.push(child);
  }
  child.nodes.push(node);
  return child;
}

function collect(into: Branch, set: SelectionSetNode | undefined, document: DocumentNode): void {
  for (const node of set?.selections ?? []) {
    if (isField(node)) collect(childFor(into, node), node.selectionSet, document);
    else {
      const fragment = fragmentOf(node, document);
      if (fragment?.typeCondition) into.types.push(fragment.typeCondition.name.value);
      collect(into, fragment?.selectionSet, document);
    }
  }
}

export const operationOf = ({ definitions }: DocumentNode): OperationDefinitionNode | undefined =>
  definitions.find((each): each is OperationDefinitionNode => "operation" in each);

const outlines = new WeakMap<DocumentNode, Outline>();

export const outlineOf = (document: DocumentNode): Outline =>
  memo(outlines, document, () => {
    const operation = operationOf(document);
    const name = operation?.name?.value;
    const outline = { name, kind: operation?.operation, children: [], types: [] };
    collect(outline, operation?.selectionSet, document);
    return outline;
  });

/** Whether any field inside, at any depth, passes `test`. */
export const selects = ({ children }: Branch, test: (selection: Selection) => unknown): boolean =>
  children.some((child) => test(child) || selects(child, test));

export const argumentsOf = (
  { node }: { node: FieldNode | DirectiveNode },
  variables?: Fields,
): Fields =>
  Object.fromEntries(
    (node.arguments ?? []).map(({ name, value }) => [
      name.value,
      valueFromASTUntyped(value, variables),
    ]),
  );

function feedsIn(
  fields: readonly Pick<ArgumentNode, "name" | "value">[] = [],
  trail: string[] = [],
): Feed[] {
  return fields.flatMap(({ name, value }) => {
    const path = [...trail, name.value];
    const variable = (value as Partial<VariableNode>).name?.value;
    return variable
      ? [{ variable, path }]
      : feedsIn((value as Partial<ObjectValueNode>).fields, path);
  });
}

/** Each variable in a field's arguments, with the path to the argument or input field that it is given as. */
export const feedsOf = ({ node }: Pick<Selection, "node">): Feed[] => feedsIn(node.arguments);

/** The arguments as a store key has them: plain JSON, without those that are not given. */
export const plainArgumentsOf = (selection: Pick<Selection, "node">, variables?: Fields): Fields =>
  JSON.parse(JSON.stringify(argumentsOf(selection, variables))) as Fields;

/** The name of a variable's type, without its list and non-null marks. */
export function typeOfVariable(document: DocumentNode, variable: unknown): string {
  const declared = operationOf(document)?.variableDefinitions;
  let type = declared?.find((each) => each.variable.name.value === variable)?.type;
  while (type && "type" in type) type = type.type;
  return type?.name.value ?? "";
}

/** The fields of one name, at any depth. */
export const selectionsNamed = (selections: Selection[], name: string): Selection[] =>
  selections.flatMap((each) => [
    ...(each.name === name ? [each] : []),
    ...selectionsNamed(each.children, name),
  ]);
