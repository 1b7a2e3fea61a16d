// `searchVariables: ["postId"]` means the lists whose `postId` is the mutation's own.
import type { Request } from "../apollo/internals.js";
import { operationOf, argumentsOf, type Selection } from "../apollo/selections.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Step } from "../model/step.js";
import { isPlain, type Fields } from "../model/values.js";

/** The fields of some inputs and of those inside them. The outer ones come first. */
export function inputFieldsOf(inputs: Fields[]): [name: string, value: unknown][] {
  const fields = inputs.flatMap((input) => Object.entries(input));
  const inner = fields.map(([, value]) => value).filter(isPlain);
  return inner.length ? [...fields, ...inputFieldsOf(inner)] : fields;
}

/** The step with the mutation's values for the names in its `searchVariables`. */
export function withSearchValues(
  step: Step,
  roots: Selection[],
  { query, variables = {} }: Partial<Request>,
): Step {
  if (!step.searchNames) return step;
  const declared = (query && operationOf(query)?.variableDefinitions) ?? [];
  const known = [
    ...inputFieldsOf(roots.map((root) => argumentsOf(root, variables))),
    ...declared.map(({ variable: { name } }) => [name.value, variables[name.value]] as const),
  ];
  const values = step.searchNames.map((name) => {
    const found = known.find(([each]) => each === name);
    // A list that was asked for with null and one that was asked for with nothing are both meant by either.
    if (found) return [name, found[1] ?? undefined];
    throw new CacheUpdateError("UNKNOWN_ARGUMENT", name, [...new Set(known.map(([each]) => each))]);
  });
  return { ...step, searchVariables: Object.fromEntries(values) as Fields };
}
