// Recognises SDL that is not the schema that an app is served.
import { visit, type DirectiveNode, type DocumentNode, type GraphQLSchema } from "graphql";
import { GenerateError } from "./GenerateError.js";

export const GET_SERVED = "Give the URL of the running server, or the schema that it prints.";
export const GET_SUPERGRAPH =
  "Give the URL of the router, or the supergraph that `rover supergraph compose` writes.";

/** Each pattern matches a use of a directive, as `name(arguments)`, from which the framework makes more of the schema. */
const FRAMEWORKS = [
  {
    name: "Lighthouse",
    rewrites:
      /^(paginate|orderBy|where(Has)?Conditions|softDeletes)\(|^(hasMany|belongsToMany|morph(To)?Many)\(.*\btype\b/,
    served: "the output of `php artisan lighthouse:print-schema`",
  },
  {
    name: "Amplify",
    rewrites: /^model\((?!class)/,
    served: "amplify/backend/api/<name>/build/schema.graphql",
  },
  {
    name: "Neo4j GraphQL",
    rewrites: /^(relationship|cypher)\(/,
    served: "the result of introspection",
  },
  { name: "Dgraph", rewrites: /^(hasInverse|dgraph)\(/, served: "the result of introspection" },
];

function directivesIn(source: DocumentNode): { used: DirectiveNode[]; declared: Set<string> } {
  const found = { used: [] as DirectiveNode[], declared: new Set<string>() };
  visit(source, {
    Directive: (node) => void found.used.push(node),
    DirectiveDefinition: ({ name }) => void found.declared.add(name.value),
  });
  return found;
}

/** A module made from a framework's source would describe fields that the server does not have. */
export function refuseFrameworkSource(source: DocumentNode): void {
  const { used, declared } = directivesIn(source);
  const uses = used
    .filter(({ name }) => !declared.has(name.value))
    .map(
      ({ name, arguments: args = [] }) =>
        `${name.value}(${args.map((each) => each.name.value).join()})`,
    );
  for (const { name, rewrites, served } of FRAMEWORKS) {
    const use = uses.find((each) => rewrites.test(each));
    if (use)
      throw new GenerateError(
        `This is a source for ${name}, not the served schema: @${use.split("(")[0]} adds to it or changes it.`,
        `Give the URL of the running server, or ${served}.`,
      );
  }
}

export const usesFederation = (source: DocumentNode): boolean =>
  directivesIn(source).used.some(({ name }) =>
    /^(federation__)?(key|shareable|external)$/.test(name.value),
  );

/** The schemas that were built from a subgraph's SDL, whose directives are not kept. */
export const subgraphs = new WeakSet<GraphQLSchema>();

export const isSubgraph = (schema: GraphQLSchema): boolean =>
  subgraphs.has(schema) || !!schema.getQueryType()?.getFields()._entities;
