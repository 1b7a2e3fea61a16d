// What a module says about reads and writes, beside its rules and directives.
import { isAbstractType, isLeafType, isNonNullType, type GraphQLNamedType } from "graphql";
import { own, pick, type Fields } from "../../core/model/values.js";
import { ID_ENDING, ID_SCALAR } from "../../core/conventions/conventions.js";
import type { Facts } from "../../schema/definition.js";
import type { Description } from "./describe.js";
import { inputsOfField } from "./directives.js";
import {
  compositeTypesOf,
  fieldsOf,
  inputsOf,
  isMany,
  queryableTypesOf,
  typeOf,
  type Field,
  type Typed,
} from "./types.js";

/** The input fields that hold ids under other names, and those that lead to one. Only mutations are followed. */
function idInputsOf({ schema, mutations, keyFieldOf }: Description): NonNullable<Facts["inputs"]> {
  const inputs: NonNullable<Facts["inputs"]> = {};
  const types = new Set<GraphQLNamedType>();
  const relations = new Set(
    compositeTypesOf(schema)
      .filter(keyFieldOf)
      .flatMap(fieldsOf)
      .filter((field) => keyFieldOf(typeOf(field)))
      .map(({ name }) => name),
  );
  const holders = fieldsOf(schema.getMutationType()).filter(({ name }) => own(mutations, name));
  for (const argument of holders.flatMap(({ args }) => args)) types.add(typeOf(argument));
  for (const type of types)
    for (const input of inputsOf({ name: type.name, type })) types.add(typeOf(input));

  const isId = (input: Typed): boolean =>
    ID_SCALAR.test(typeOf(input).name) ||
    (typeOf(input).name === "Int" && relations.has(input.name));
  // Each pass finds the types that are one more step from an id.
  for (let isGrowing = true; isGrowing;) {
    isGrowing = false;
    for (const type of types) {
      for (const input of inputsOf({ name: type.name, type })) {
        const leadsTo = isId(input) ? "ID" : own(inputs, typeOf(input).name) && typeOf(input).name;
        if (!leadsTo || ID_ENDING.test(input.name) || own(own(inputs, type.name) ?? {}, input.name))
          continue;
        inputs[type.name] = { ...own(inputs, type.name), [input.name]: leadsTo };
        isGrowing = true;
      }
    }
  }
  return Object.fromEntries(
    Object.entries(inputs)
      .sort()
      .map(([name, fields]) => [name, Object.fromEntries(Object.entries(fields).sort())]),
  );
}

function idArgumentsOf({ schema, mutations }: Description): Facts["idArguments"] {
  const isUnmarkedId = (input: Typed): boolean =>
    ID_SCALAR.test(typeOf(input).name) && !ID_ENDING.test(input.name);
  return Object.fromEntries(
    fieldsOf(schema.getMutationType()).flatMap((field) => {
      const names = own(mutations, field.name)
        ? inputsOfField(field)
            .filter(isUnmarkedId)
            .map(({ name }) => name)
        : [];
      return names.length ? [[field.name, names]] : [];
    }),
  );
}

/** A known family resolves each column itself. Only Prisma leaves its relations to a resolver that someone has written. */
function nonNullOf({ schema, family, types }: Description): NonNullable<Facts["nonNull"]> {
  const mayBeLeftOut = (field: Field): boolean =>
    isNonNullType(field.type) &&
    (!family || (family.name === "prisma" && !isLeafType(typeOf(field))));
  const roots: unknown[] = [
    schema.getQueryType(),
    schema.getMutationType(),
    schema.getSubscriptionType(),
  ];
  return Object.fromEntries(
    types.flatMap((type) => {
      const names = fieldsOf(type)
        .filter(mayBeLeftOut)
        .map(({ name }) => name);
      return names.length && !roots.includes(type) ? [[type.name, names]] : [];
    }),
  );
}

export function factsOf(description: Description): Facts {
  const { schema, family, keyFieldOf, types, lists, tables, mutations } = description;
  const kept = new Set(types);
  const queryable = queryableTypesOf(schema);
  const abstract = types.filter(isAbstractType).filter((type) => queryable.has(type));
  const isLookup = (field: Field): boolean =>
    field.args.length > 0 &&
    !isMany(field) &&
    kept.has(typeOf(field)) &&
    (!!keyFieldOf(typeOf(field)) || isAbstractType(typeOf(field)));
  const namesOf = (all: readonly { name: string }[]): string[] =>
    all.map(({ name }) => name).sort();
  const facts: Facts = {
    isFamily: family && true,
    echoes: family?.echoes,
    copies: family?.copies,
    members: Object.fromEntries(
      abstract.map((type) => [
        type.name,
        namesOf(schema.getPossibleTypes(type).filter((each) => kept.has(each))),
      ]),
    ),
    nullable: namesOf(
      fieldsOf(schema.getQueryType()).filter(
        (field) => isLookup(field) && !isNonNullType(field.type),
      ),
    ),
    views: namesOf(
      types.filter(
        (type) =>
          tables?.isView(type) && lists.some(({ row, isOnQuery }) => isOnQuery && row === type),
      ),
    ),
    derivedRelations: types.flatMap(
      (type) =>
        (keyFieldOf(type) &&
          tables?.derivedRelationsOf(type).map(({ name }) => `${type.name}.${name}`)) ||
        [],
    ),
    computed: lists.filter(({ isComputed }) => isComputed).map(({ key }) => key),
    likelyParents: lists.filter(({ meaning }) => meaning?.isParentLikely).map(({ key }) => key),
    unknownArguments: pick(tables?.unknownArguments ?? {}, (name) =>
      own(mutations, name),
    ) as Facts["unknownArguments"],
    inputs: idInputsOf(description),
    idArguments: idArgumentsOf(description),
  };
  const isTelling = (name: string): boolean =>
    !/^(\{\}|\[\])$/.test(JSON.stringify((facts as Fields)[name]) ?? "[]");
  // An empty `nonNull` says something too.
  return { ...pick(facts as Fields, isTelling), nonNull: nonNullOf(description) };
}
