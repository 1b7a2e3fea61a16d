// Leaves out of a description what the app's documents do not use.
import {
  getNamedType,
  isAbstractType,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type GraphQLSchema,
} from "graphql";
import { pick } from "../../core/model/values.js";
import type { Description } from "./describe.js";
import { fieldsOf, isMany, typeOf } from "./types.js";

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

export function narrow(description: Description, used: Set<string>): Description {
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
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  const reached = types.filter(
    (type) => used.has(type.name) || lists.some(({ row }) => row === type),
  );
  const near = reached
    .filter((type) => !roots.some((root) => root === type))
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
