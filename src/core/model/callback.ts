/** Its two signatures differ, so TypeScript does not use it to type unannotated parameters. */
interface WithOwnTypes<Answer> {
  (...given: never[]): Answer;
  <Unused>(...given: Extract<never, Unused>[]): Answer;
}

/**
 * A function that the user gives. Its parameters are typed as `Given`, unless the user annotates them
 * with the app's own types, which may be interfaces.
 */
export type Callback<Given extends unknown[], Answer> =
  { call(...given: Given): Answer }["call"] | WithOwnTypes<Answer>;
