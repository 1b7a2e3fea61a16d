// Makes smaller documents out of the app's. Each is made once, since Apollo and links remember documents by identity.
import {
  visit,
  type ASTNode,
  type DocumentNode,
  type FieldNode,
  type InlineFragmentNode,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
} from "graphql";
import { memo } from "../model/tables.js";
import type { Write } from "./internals.js";
import { fragmentOf, isField, outlineOf, type Selection } from "./selections.js";

const derived = new WeakMap<DocumentNode, Map<unknown, DocumentNode>>();

/** `key` names what `make` does to the document. */
export const derive = (
  document: DocumentNode,
  key: unknown,
  make: () => DocumentNode,
): DocumentNode =>
  memo(
    memo(derived, document, () => new Map<unknown, DocumentNode>()),
    key,
    make,
  );

const TYPENAME = { kind: "Field", name: { kind: "Name", value: "__typename" } };

export const operationOf = ({ definitions }: DocumentNode): OperationDefinitionNode | undefined =>
  definitions.find((each): each is OperationDefinitionNode => "operation" in each);

/** The document without the fragments and variables that nothing uses, which a server would reject. */
function tidy(document: DocumentNode): DocumentNode {
  const used = new Set<ASTNode | undefined>([operationOf(document)]);
  const variables = new Set<string>();
  for (const definition of used)
    if (definition)
      visit(definition, {
        VariableDefinition: () => false,
        Variable: ({ name }) => void variables.add(name.value),
        FragmentSpread: (node) => void used.add(fragmentOf(node, document)),
      });
  const definitions = document.definitions.filter((each) => used.has(each));
  return visit(
    { kind: document.kind, definitions },
    {
      VariableDefinition: ({ variable }) => (variables.has(variable.name.value) ? false : null),
      SelectionSet: (set) =>
        set.selections.length ? undefined : { ...set, selections: [TYPENAME] },
    },
  );
}

const serials = new WeakMap<FieldNode, number>();
let serial = 0;

export function withoutFields(document: DocumentNode, fields: Selection[]): DocumentNode {
  if (!fields.length) return document;
  const nodes = [...new Set(fields.flatMap((field) => field.nodes))];
  return derive(document, nodes.map((node) => memo(serials, node, () => ++serial)).join(), () =>
    tidy(visit(document, { Field: (node) => (nodes.includes(node) ? null : undefined) })),
  );
}

/** Apollo joins the later parts of a result to what is cached, where the rows may be in another order. */
export const withoutDefer = (document: DocumentNode): DocumentNode =>
  derive(document, "@defer", () => {
    const whole = visit(document, {
      Directive: ({ name }) =>
        name.value === "defer" || name.value === "stream" ? null : undefined,
    });
    return whole === document ? document : tidy(whole);
  });

/** The document with each root field replaced, or left out for `undefined`. Root fragments become inline ones. */
export function mapRootFields(
  document: DocumentNode,
  map: (field: FieldNode) => FieldNode | undefined,
): DocumentNode {
  const mapSet = (set: SelectionSetNode): SelectionSetNode => ({
    kind: set.kind,
    selections: set.selections.flatMap((node): SelectionNode | [] => {
      if (isField(node)) return map(node) ?? [];
      const fragment = fragmentOf(node, document);
      const selectionSet = fragment && mapSet(fragment.selectionSet);
      if (!selectionSet?.selections.length) return [];
      const directives = node.directives?.filter(({ name }) =>
        /^(skip|include|client)$/.test(name.value),
      );
      return { kind: "InlineFragment", directives, selectionSet } as InlineFragmentNode;
    }),
  });
  const definitions = document.definitions.map((each) =>
    "operation" in each ? { ...each, selectionSet: mapSet(each.selectionSet) } : each,
  );
  return tidy({ kind: document.kind, definitions });
}

/** The document with only the root fields that have these keys in the result. */
export function withRootFields(
  document: DocumentNode,
  keys: readonly string[] | undefined,
): DocumentNode {
  const isNeeded = (key: string): boolean => !keys || keys.includes(key);
  if (outlineOf(document).children.every(({ key }) => key === "__typename" || isNeeded(key)))
    return document;
  return derive(document, `{${keys?.join()}}`, () =>
    mapRootFields(document, (field) =>
      isNeeded((field.alias ?? field.name).value) ? field : undefined,
    ),
  );
}

/** A write without some of its root fields, or nothing if none is left. */
export function withoutRootKeys(write: Write, omitted: Set<string>): Write[] {
  const keys = Object.keys(write.result ?? {}).filter((key) => !omitted.has(key));
  return keys.length ? [{ ...write, query: withRootFields(write.query, keys) }] : [];
}
