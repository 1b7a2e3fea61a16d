// What the app's documents give to a field's inputs.
import { valueFromASTUntyped, type ValueNode } from "graphql";
import { toArray } from "../../core/model/values.js";
import type { Input } from "./inputs.js";
import type { RouteStep } from "./targets.js";

/** The literal or the variable that holds the input's value. */
function nodeFor({ path: [first, ...rest] }: Input, { node }: RouteStep): ValueNode | undefined {
  return rest.reduce<ValueNode | undefined>(
    (value, key) => {
      if (value && "fields" in value)
        return key === 0 ? value : value.fields.find(({ name }) => name.value === key)?.value;
      return value && "values" in value ? value.values[0] : value;
    },
    node.arguments?.find(({ name }) => name.value === first)?.value,
  );
}

export const isGivenBy = (input: Input, step: RouteStep): boolean => !!nodeFor(input, step);

/** `undefined` if it comes from a variable. */
export function literalIn(input: Input, step: RouteStep): unknown {
  const node = nodeFor(input, step);
  const value: unknown = node && valueFromASTUntyped(node);
  return toArray(value).includes(undefined) ? undefined : value;
}
