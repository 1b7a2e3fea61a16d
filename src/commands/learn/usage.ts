// What the app's documents give to a field's inputs.
import { valueFromASTUntyped, type ValueNode } from "graphql";
import { lastOf, toArray } from "../../core/model/values.js";
import { leavesIn, readInputs, type Input } from "./inputs.js";
import type { RouteStep, Target } from "./targets.js";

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

/** Whether some document gives one of the list's own inputs. */
export const isUsedIn = ({ routes }: Target, input: Input): boolean =>
  routes.some((route) => route.slice(-1).some((step) => isGivenBy(input, step)));

/** The single inputs that the documents give, to a list or on the way to it. */
export const inputsGivenIn = (targets: Target[]): Input[] =>
  targets.flatMap(({ list, routes }) =>
    routes.flatMap((route) =>
      route.flatMap((step) => {
        const inputs = leavesIn(
          readInputs(step.field.args, step === lastOf(route) ? list.row : undefined),
        );
        return inputs.filter((input) => !input.form && isGivenBy(input, step));
      }),
    ),
  );

/** `undefined` if it comes from a variable. */
export function literalIn(input: Input, step: RouteStep): unknown {
  const node = nodeFor(input, step);
  const value: unknown = node && valueFromASTUntyped(node);
  return toArray(value).includes(undefined) ? undefined : value;
}
