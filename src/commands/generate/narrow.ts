// Leaves out of a description what the app's documents do not use.
import {
  getNamedType,
  isAbstractType,
  isCompositeType,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type GraphQLNamedType,
  type GraphQLSchema,
} from "graphql";
import { NUMBER_SCALAR } from "../../core/conventions/conventions.js";
import { pick } from "../../core/model/values.js";
import type { Description } from "./describe.js";
import { compositeTypesOf, fieldsOf, isMany, typeOf, type Field } from "./types.js";

/** Each `"Type.field"` that the documents select, and each type that they reach. */
export function usedBy(documents: DocumentNode[], schema: GraphQLSchema): Set<string> {
  const used = new Set<string>();
  const info = new TypeInfo(schema);
  const visitor = visitWithTypeInfo(info, {
    Field({ name }) {
      const parent = info.getParentType();
      for (const type of isAbstractType(parent)
        ? [parent, ...schema.getPossibleTypes(parent)]
        : [parent])
        used.add(`${type?.name}.${name.value}`).add(`${type?.name}`);
      used.add(`${getNamedType(info.getType())?.name}`);
    },
  });
  for (const document of documents) visit(document, visitor);
  return used;
}

/** Each field that has one of these names, with its types. */
function fieldsNamed(words: ReadonlySet<string>, schema: GraphQLSchema): string[] {
  return compositeTypesOf(schema).flatMap((type) =>
    fieldsOf(type)
      .filter(
        (field) =>
          words.has(field.name) &&
          (isCompositeType(typeOf(field)) ||
            field.args.length ||
            isNumber(field) ||
            isRoot(type, schema)),
      )
      .flatMap((field) => [`${type.name}.${field.name}`, type.name, typeOf(field).name]),
  );
}

const isNumber = (field: Field): boolean => NUMBER_SCALAR.test(typeOf(field).name);

const isRoot = (type: GraphQLNamedType, schema: GraphQLSchema): boolean =>
  [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()].some(
    (root) => root === type,
  );

function lacksFragment(documents: DocumentNode[]): boolean {
  const [defined, spread] = [new Set<string>(), new Set<string>()];
  for (const document of documents)
    visit(document, {
      FragmentDefinition: ({ name }) => void defined.add(name.value),
      FragmentSpread: ({ name }) => void spread.add(name.value),
    });
  return [...spread].some((name) => !defined.has(name));
}

/** Whatever could not be read may use anything, so then nothing is left out. That costs bytes, and never a list. */
export function narrowTo(
  description: Description,
  {
    documents,
    skipped = [],
    otherWords = new Set(),
  }: { documents: DocumentNode[]; skipped?: string[]; otherWords?: ReadonlySet<string> },
): Description {
  const { schema } = description;
  if (!documents.length || skipped.length || lacksFragment(documents)) return description;
  return narrow(
    description,
    new Set([...usedBy(documents, schema), ...fieldsNamed(otherWords, schema)]),
  );
}

function narrow(description: Description, used: Set<string>): Description {
  const { schema, types } = description;
  const lists = description.lists.filter(({ holder, field }) =>
    used.has(`${holder.name}.${field.name}`),
  );
  const keys = new Set(lists.map(({ key }) => key));
  const directivesOf = (
    all: Description["mutations"],
    root?: { name: string } | null,
  ): Description["mutations"] =>
    Object.fromEntries(
      Object.entries(
        pick(all, (name) => used.has(`${root?.name}.${name}`)) as Description["mutations"],
      ).map(([name, steps]) => [
        name,
        steps
          .map((step) =>
            Array.isArray(step.list)
              ? { ...step, list: step.list.filter((key: string) => keys.has(key)) }
              : step,
          )
          .filter(({ list }) => list?.length !== 0),
      ]),
    );
  // A filter may read a related row, and a payload may offer an edge, that no document selects.
  const reached = types.filter(
    (type) => used.has(type.name) || lists.some(({ row }) => row === type),
  );
  const near = reached
    .filter((type) => !isRoot(type, schema))
    .flatMap((type) =>
      fieldsOf(type)
        .filter((field) => !isMany(field) || !field.args.length)
        .map(typeOf),
    );
  return {
    ...description,
    lists,
    types: types.filter((type) => reached.includes(type) || near.includes(type)),
    mutations: directivesOf(description.mutations, schema.getMutationType()),
    subscriptions: directivesOf(description.subscriptions, schema.getSubscriptionType()),
  };
}
