// Which lists do the app's queries use, and by which fields does each reach them?
import {
  getNamedType,
  isAbstractType,
  KnownDirectivesRule,
  NoUnusedFragmentsRule,
  NoUnusedVariablesRule,
  separateOperations,
  specifiedRules,
  validate,
  visit,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLNamedType,
  type GraphQLSchema,
  type SelectionSetNode,
} from "graphql";
import { isField } from "../../core/apollo/selections.js";
import type { DescribedList, Description } from "../generate/describe.js";
import type { Documents } from "../generate/documents.js";
import { reasonOf } from "../generate/GenerateError.js";
import { fieldOf, type Field } from "../generate/types.js";
import { memo } from "../../core/model/tables.js";
import { lastOf, sameItems } from "../../core/model/values.js";

/** One field on the way from Query to a list, as a document selects it. */
export interface RouteStep {
  holder: GraphQLNamedType;
  field: Field;
  node: FieldNode;
}

export interface Target {
  list: DescribedList;
  /** Each ends with the list's own field. */
  routes: RouteStep[][];
}

type Fragments = Map<string, FragmentDefinitionNode>;

/** Apollo takes its own directives out before it sends a document. */
const RULES = specifiedRules.filter(
  (rule) => ![KnownDirectivesRule, NoUnusedFragmentsRule, NoUnusedVariablesRule].includes(rule),
);

const withoutLocalFields = (document: DocumentNode): DocumentNode =>
  visit(document, {
    Field: ({ directives }) =>
      directives?.some(({ name }) => name.value === "client") ? null : undefined,
  });

function routesIn(
  set: SelectionSetNode | undefined,
  holder: GraphQLNamedType | null | undefined,
  trail: RouteStep[],
  context: { schema: GraphQLSchema; fragments: Fragments; skipped: Set<string> },
): RouteStep[][] {
  return (set?.selections ?? []).flatMap((node): RouteStep[][] => {
    if (!isField(node)) {
      const fragment = "name" in node ? context.fragments.get(node.name.value) : node;
      const condition =
        fragment?.typeCondition && context.schema.getType(fragment.typeCondition.name.value);
      const narrowest =
        condition && (isAbstractType(holder) || !isAbstractType(condition)) ? condition : holder;
      return routesIn(fragment?.selectionSet, narrowest, trail, context);
    }
    const field = fieldOf(holder, node.name.value);
    const names = [holder?.name, ...(trail.length ? [] : ["Query"])];
    if (!field || !holder || names.some((name) => context.skipped.has(`${name}.${field.name}`)))
      return [];
    const route = [...trail, { holder, field, node }];
    return [route, ...routesIn(node.selectionSet, getNamedType(field.type), route, context)];
  });
}

function leadsTo(
  { key, owner, isOnQuery }: DescribedList,
  route: RouteStep[],
  schema: GraphQLSchema,
): boolean {
  const path = key.split(".").slice(1);
  const tail = route.slice(-path.length);
  const holder = tail[0]?.holder;
  const isOwners = holder === owner || (isAbstractType(holder) && schema.isSubType(holder, owner));
  return (
    isOwners &&
    (!isOnQuery || tail.length === route.length) &&
    sameItems(
      path,
      tail.map(({ field }) => field.name),
    )
  );
}

/** `invalid` says which queries were left out, and why. */
export function findTargets(
  { documents }: Documents,
  { schema, lists }: Description,
  skipped: Set<string>,
): { targets: Target[]; invalid: string[] } {
  const definitions = documents.flatMap((document) =>
    withoutLocalFields(document).definitions.map((node) => ({ node, path: document.path })),
  );
  const fragments: Fragments = new Map(
    definitions.flatMap(({ node }) => ("typeCondition" in node ? [[node.name.value, node]] : [])),
  );
  const invalid: string[] = [];
  const byField = new Map<unknown, RouteStep[][]>();
  for (const { node, path } of definitions) {
    if (!("operation" in node) || String(node.operation) !== "query") continue;
    // Two files may give their operations one name, so each is separated by itself.
    const whole = { kind: "Document", definitions: [node, ...fragments.values()] } as DocumentNode;
    const [error] = Object.values(separateOperations(whole)).flatMap((own) =>
      validate(schema, own, RULES),
    );
    if (error) invalid.push(`${path}, ${node.name?.value ?? "a query"}: ${reasonOf(error)}.`);
    else
      for (const route of routesIn(node.selectionSet, schema.getQueryType(), [], {
        schema,
        fragments,
        skipped,
      }))
        memo(byField, lastOf(route)?.field.name, () => []).push(route);
  }
  const targets = lists.map((list) => ({
    list,
    routes: (byField.get(list.field.name) ?? []).filter((route) => leadsTo(list, route, schema)),
  }));
  return {
    targets: targets.filter(({ routes, list }) => routes.length && !skipped.has(list.key)),
    invalid,
  };
}
