import type { DocumentNode, FieldNode, SelectionSetNode } from "graphql";
import { memo } from "../values.js";

/** A field of a document, with fragments flattened and repeats merged. */
export interface Selection {
  /** The key in the result: the alias, if there is one. */
  key: string;
  name: string;
  node: FieldNode;
  children: Selection[];
  /** The type conditions of the fragments directly inside it. */
  types: string[];
}

/** An operation's root fields. */
export interface Outline extends Pick<Selection, "children" | "types"> {
  name?: string;
  /** "query", "mutation" or "subscription"; absent in a document of fragments alone. */
  kind?: string;
}

const outlines = new WeakMap<DocumentNode, Outline>();

export const outlineOf = (document: DocumentNode): Outline =>
  memo(outlines, document, () => {
    // Plain strings, so that `graphql` stays a type-only import here.
    const definitions = document.definitions as readonly {
      kind: string;
      operation?: string;
      name?: { value: string };
      selectionSet?: SelectionSetNode;
    }[];

    function collect(into: Outline, set: SelectionSetNode | undefined): void {
      for (const node of set?.selections ?? []) {
        if ((node.kind as string) === "Field") {
          const field = node as FieldNode;
          const key = (field.alias ?? field.name).value;
          let child = into.children.find((known) => known.key === key);
          if (!child) {
            child = { key, name: field.name.value, node: field, children: [], types: [] };
            into.children.push(child);
          }
          collect(child, field.selectionSet);
        } else {
          const fragment = (
            "name" in node
              ? definitions.find((each) => !each.operation && each.name?.value === node.name.value)
              : node
          ) as
            | { typeCondition?: { name: { value: string } }; selectionSet: SelectionSetNode }
            | undefined;
          if (fragment?.typeCondition) into.types.push(fragment.typeCondition.name.value);
          collect(into, fragment?.selectionSet);
        }
      }
    }

    const operation = definitions.find((each) => each.operation);
    const outline = {
      name: operation?.name?.value,
      kind: operation?.operation,
      children: [],
      types: [],
    };
    collect(outline, operation?.selectionSet);
    return outline;
  });

/** Whether a selection, or any inside it, passes `test`. */
export const reaches = (selection: Selection, test: (selection: Selection) => unknown): boolean =>
  !!test(selection) || selection.children.some((child) => reaches(child, test));
