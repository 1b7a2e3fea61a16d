// Makes smaller documents out of the app's. Each is made once, since Apollo and links remember documents by identity.
import {
  visit,
  type ASTNode,
  type DocumentNode,
  type FieldNode,
  type InlineFragmentNode,
  type SelectionNode,
  type SelectionSetNode,
} from "graphql";
import { memo, remember } from "../model/tables.js";
import { at } from "../model/values.js";
import type { Write } from "./internals.js";
import { operationOf, fragmentOf, isField, outlineOf, type Selection } from "./selections.js";

const derived = new WeakMap<DocumentNode, Map<string, DocumentNode>>();
/** The most documents that are kept of those made from one. A merged request may need one for each of its root fields. */
const MAX_DERIVED = 200;

/** `key` names what `make` does to the document. */
export function derive(
  document: DocumentNode,
  key: string,
  make: () => DocumentNode,
): DocumentNode {
  const known = memo(derived, document, () => new Map<string, DocumentNode>());
  return remember(known, key, known.get(key) ?? make(), MAX_DERIVED);
}

const TYPENAME = { kind: "Field", name: { kind: "Name", value: "__typename" } };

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

const serials = new WeakMap<ASTNode, number>();
let lastSerial = 0;

/** A number that stands for a document or one of its nodes in a key. */
export const serialOf = (node: ASTNode): number => memo(serials, node, () => ++lastSerial);

const USUAL_KEYS = ["kind", "definitions", "loc", "tokenCount"];

/**
 * Whether a document carries a hash or an id, as those of Code Generator's `persistedDocuments` do. The
 * server then runs the text that it has stored, so the link must send the document as it is.
 */
export const isPersisted = (document: DocumentNode): boolean =>
  Object.keys(document).some((key) => !USUAL_KEYS.includes(key));

export function withoutFields(document: DocumentNode, fields: Selection[]): DocumentNode {
  if (!fields.length) return document;
  const nodes = [...new Set(fields.flatMap((field) => field.nodes))];
  return derive(document, nodes.map(serialOf).join(), () =>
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
    return whole === document || isPersisted(document) ? document : tidy(whole);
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
export function withoutRootKeys(write: Write, omitted: Set<string>): Write | undefined {
  const keys = Object.keys(write.result ?? {}).filter((key) => !omitted.has(key));
  return keys.length ? { ...write, query: withRootFields(write.query, keys) } : undefined;
}

/** The document with a second copy of one of its fields, which selects what `other` does in `from`. */
export function withSelectionOf(
  document: DocumentNode,
  field: FieldNode,
  other: FieldNode,
  from: DocumentNode,
): DocumentNode {
  return derive(document, `${serialOf(field)}+${serialOf(other)}`, () => {
    const alias = { ...field.name, value: `_also${serialOf(other)}` };
    const copy = { ...field, alias, selectionSet: other.selectionSet };
    const joined = {
      ...document,
      definitions: withUniqueNames([...document.definitions, ...from.definitions]),
    };
    const extended = visit(joined, {
      SelectionSet: {
        leave: (set) =>
          set.selections.includes(field)
            ? { ...set, selections: [...set.selections, copy] }
            : undefined,
      },
      OperationDefinition: (operation) => ({
        ...operation,
        variableDefinitions: withUniqueNames(
          [operation, operationOf(from)].flatMap((each) => each?.variableDefinitions ?? []),
        ),
      }),
    });
    return tidy(extended);
  });
}

/** Of the fragments or the variables that share a name, only the first is kept. */
function withUniqueNames<Node extends ASTNode>(nodes: Node[]): Node[] {
  const nameOfNode = (node: ASTNode): unknown =>
    at("variable" in node ? node.variable : node, ["name", "value"]);
  return nodes.filter(
    (node) =>
      node ===
      nodes.find((first) => first.kind === node.kind && nameOfNode(first) === nameOfNode(node)),
  );
}
