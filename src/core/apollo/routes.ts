// The later links may treat a request by its name or its variables. Only requests that they treat alike can be merged.
import type { DocumentNode } from "graphql";
import { asFields, isString, own, pick, type Fields } from "../model/values.js";
import { appContextOf, type Request } from "./internals.js";
import { operationOf, outlineOf } from "./selections.js";

/** What the later links made of a request, as far as its operation shows. */
export type Route = Fields;

/** The parts of an operation that the later links may change. */
export interface SentOperationParts extends Request {
  getContext(): object;
}

/** Other objects and numbers in a context are mostly timers and spans, which differ for each request. */
const affectsAnswer = (key: string, value: unknown): boolean =>
  key === "headers" || isString(value) || typeof value === "boolean";

const variableNamesOf = (query: DocumentNode): string[] =>
  operationOf(query)?.variableDefinitions?.map(({ variable }) => variable.name.value) ?? [];

export function routeOf(operation: SentOperationParts): Route {
  const { query, variables = {} } = operation;
  const context = operation.getContext() as Fields;
  const declared = variableNamesOf(query);
  const url = asFields(context.response)?.url;
  return {
    context: pick(appContextOf(context), (key) => affectsAnswer(key, context[key])),
    endpoint: isString(url) ? url.replace(/\?.*/, "") : undefined,
    addedVariables: pick(variables, (name) => !declared.includes(name)),
  };
}

/**
 * What a route is remembered by. It is taken after the later links have run, so a query whose variables
 * they change finds no route under its own variables, and is not merged.
 */
export function routeKeyOf({ query, variables = {} }: Request): string {
  const { name, children } = outlineOf(query);
  const values = variableNamesOf(query).map((variable) => own(variables, variable));
  return `${name ?? children.map(({ key }) => key).join()} ${JSON.stringify(values)}`;
}
