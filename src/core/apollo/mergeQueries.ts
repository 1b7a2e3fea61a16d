// Makes one query of several. Root fields get aliases, and variables and fragments get new names.
import { print, visit, type DocumentNode, type NameNode, type SelectionNode } from "graphql";
import { memo } from "../model/tables.js";
import { own, type Fields } from "../model/values.js";
import { derive, isPersisted, mapRootFields, serialOf, withRootFields } from "./documents.js";
import { pathOf } from "./failures.js";
import type { Client, Payload, Request } from "./internals.js";
import { operationOf, outlineOf } from "./selections.js";

/** A merged query, and the way back from its result to that of each part. */
export interface Merged {
  request: Request;
  split(payload: Payload): Payload[];
}

/** One root field of one query, with the fragments that it uses. */
interface RootField extends Request {
  alias: string;
}

const mergeable = new WeakMap<DocumentNode, boolean>();

const printed = new WeakMap<DocumentNode, string>();

const isLocal = ({ directives }: SelectionNode): boolean =>
  !!directives?.some(({ name }) => name.value === "client");

/** A directive on the operation is about all its fields, and Apollo finds a `@client` field by its place in the query. */
export const canBeMerged = (document: DocumentNode): boolean =>
  memo(mergeable, document, () => {
    let hasLocalFields = false;
    visit(document, {
      SelectionSet: ({ selections }) => void (hasLocalFields ||= selections.some(isLocal)),
    });
    return !hasLocalFields && !isPersisted(document) && !operationOf(document)?.directives?.length;
  });

const named = (value: string): NameNode => ({ kind: "Name", value }) as NameNode;

/** A query of one root field, with `alias` as its key and at the start of every name that it declares. */
const renamed = (query: DocumentNode, alias: string): DocumentNode =>
  derive(query, `${alias}:`, () => {
    const rename = <Node extends { name: NameNode }>(node: Node): Node => ({
      ...node,
      name: named(`${alias}_${node.name.value}`),
    });
    const document = mapRootFields(query, (field) =>
      field.name.value === "__typename" ? undefined : { ...field, alias: named(alias) },
    );
    return visit(document, {
      Variable: rename,
      FragmentSpread: rename,
      FragmentDefinition: rename,
    });
  });

/** Data masking would hide the fields of named fragments from the link. */
const unmasked = (document: DocumentNode): DocumentNode =>
  derive(document, "@unmask", () =>
    visit(document, {
      FragmentSpread: (node) => ({
        ...node,
        directives: [...(node.directives ?? []), { kind: "Directive", name: named("unmask") }],
      }),
    }),
  );

function variablesFor(fields: RootField[]): Fields {
  const variables: Fields = {};
  for (const { query, alias, variables: given = {} } of fields)
    for (const { variable } of operationOf(query)?.variableDefinitions ?? []) {
      const value = own(given, variable.name.value);
      if (value !== undefined) variables[`${alias}_${variable.name.value}`] = value;
    }
  return variables;
}

/** Apollo keeps each document that it has sent, so equal rounds share one. */
function documentFor(fields: RootField[]): DocumentNode {
  const queries = fields.map(({ query }) => query);
  const make = (): DocumentNode =>
    joinDocuments(fields.map(({ query, alias }) => renamed(query, alias)));
  return derive(queries[0] as DocumentNode, `merged ${queries.map(serialOf).join()}`, make);
}

function joinDocuments(documents: DocumentNode[]): DocumentNode {
  const operations = documents.flatMap((document) => operationOf(document) ?? []);
  const operation = {
    ...operations[0],
    loc: undefined,
    name: named("MergedRefetch"),
    variableDefinitions: operations.flatMap((each) => each.variableDefinitions ?? []),
    selectionSet: {
      kind: "SelectionSet",
      selections: operations.flatMap((each) => each.selectionSet.selections),
    },
  };
  const fragments = documents.flatMap(({ definitions }) =>
    definitions.filter((each) => !("operation" in each)),
  );
  return { kind: "Document", definitions: [operation, ...fragments] } as DocumentNode;
}

/** Text that is equal for the queries of one root field that ask for the same. */
function signatureOf(query: DocumentNode, variables: Fields | undefined): string {
  const text = memo(printed, query, () => print(joinDocuments([renamed(query, "q")])));
  return text + JSON.stringify(variablesFor([{ query, variables, alias: "q" }]));
}

/** Equal root fields are asked for once. */
export function mergeQueries(parts: Request[], { dataMasking }: Client): Merged {
  const fields = new Map<string, RootField>();
  const keysByPart = parts.map(({ query: whole, variables }) =>
    outlineOf(whole)
      .children.filter(({ name }) => name !== "__typename")
      .map(({ key }) => {
        const query = withRootFields(whole, [key]);
        const { alias } = memo(fields, signatureOf(query, variables), () => ({
          query,
          variables,
          alias: `q${fields.size}`,
        }));
        return { key, alias };
      }),
  );
  const query = documentFor([...fields.values()]);
  return {
    request: {
      query: dataMasking ? unmasked(query) : query,
      variables: variablesFor([...fields.values()]),
    },
    split: ({ data, errors = [] }) =>
      keysByPart.map((keys) => ({
        data:
          data &&
          Object.fromEntries(
            keys.flatMap(({ key, alias }) =>
              alias in (data as Fields) ? [[key, (data as Fields)[alias]]] : [],
            ),
          ),
        errors: errors.flatMap((error) => {
          const [root, ...rest] = pathOf(error);
          return keys
            .filter(({ alias }) => alias === root)
            .map(({ key }) => ({ ...error, message: error.message, path: [key, ...rest] }));
        }),
      })),
  };
}
