// Builds a schema from SDL as people keep it: in several parts, and with their server's own directives.
import { mergeTypeDefs } from "@graphql-tools/merge";
import {
  buildASTSchema,
  GraphQLError,
  parse,
  visit,
  type DefinitionNode,
  type DocumentNode,
  type GraphQLSchema,
} from "graphql";
import type { Part } from "./files.js";
import { GenerateError, reasonOf } from "./GenerateError.js";
import { GET_SERVED, refuseFrameworkSource, subgraphs, usesFederation } from "./sources.js";
import { isInaccessible } from "./types.js";

/** AppSync's scalars, which its schemas use without declaring them. */
const IMPLIED_SCALAR = /^AWS(Date|Time|DateTime|Timestamp|Email|JSON|Phone|URL|IPAddress)$/;
const INACCESSIBLE =
  "directive @inaccessible on FIELD_DEFINITION | OBJECT | INTERFACE | UNION | ARGUMENT_DEFINITION | SCALAR | ENUM | ENUM_VALUE | INPUT_OBJECT | INPUT_FIELD_DEFINITION";

/** The part's definitions, or where and why it does not parse. */
export function parsePart({
  path,
  text,
  linesBefore = 0,
}: Part): readonly DefinitionNode[] | { at: string; reason: string } {
  try {
    return parse(text).definitions;
  } catch (error) {
    const line = error instanceof GraphQLError ? error.locations?.[0]?.line : undefined;
    return { at: line ? `${path}:${line + linesBefore}` : path, reason: reasonOf(error) };
  }
}

function definitionsOf(part: Part): readonly DefinitionNode[] {
  if (part.unknown)
    throw new GenerateError(
      `${part.path} builds its SDL from \${${part.unknown}}, and source code is not run.`,
      GET_SERVED,
    );
  const parsed = parsePart(part);
  if (!("reason" in parsed)) return parsed;
  throw new GenerateError(
    `${parsed.at} is not valid SDL: ${parsed.reason}.`,
    "Correct it, or save the schema again.",
  );
}

/** `parts` are the documents that were found in `files`. */
export function schemaFromSdl(parts: Part[], files: Part[]): GraphQLSchema {
  if (!parts.length)
    throw new GenerateError(
      `${files[0]?.path} has no SDL in a template literal, and source code is not run.`,
      GET_SERVED,
    );
  const source = { kind: "Document", definitions: parts.flatMap(definitionsOf) } as DocumentNode;
  refuseFrameworkSource(source);
  const scalars = new Set<string>();
  const drop = (): null => null;
  const { definitions } = visit(source, {
    Directive: (node) =>
      isInaccessible(node) ? { ...node, name: { ...node.name, value: "inaccessible" } } : null,
    DirectiveDefinition: drop,
    OperationDefinition: drop,
    FragmentDefinition: drop,
    NamedType: ({ name }) => void (IMPLIED_SCALAR.test(name.value) && scalars.add(name.value)),
  });
  const implied = [INACCESSIBLE, ...[...scalars].map((name) => `scalar ${name}`)].flatMap(
    (text) => parse(text).definitions,
  );
  try {
    const all = { ...source, definitions: [...definitions, ...implied] };
    const schema = buildASTSchema(
      mergeTypeDefs(all, { convertExtensions: true, ignoreFieldConflicts: true }),
    );
    if (usesFederation(source)) subgraphs.add(schema);
    return schema;
  } catch (error) {
    throw new GenerateError(
      `The SDL is not a valid schema: ${reasonOf(error)}.`,
      `Correct it, or name all of its files. If a framework completes it: ${GET_SERVED}`,
    );
  }
}
