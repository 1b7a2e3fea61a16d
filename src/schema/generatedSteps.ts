import { parseDirective } from "../core/directive/parse.js";
import type { Step } from "../core/model/step.js";
import { memo } from "../core/model/tables.js";

const generated = new WeakMap<object, Step[]>();

const stepsOfGenerated = (directive: unknown): Step[] =>
  parseDirective(directive).map((step) => ({ ...step, author: "generator" }));

/** Nobody changes a module's directive, so it is parsed once. */
export const parseGenerated = (directive: unknown): Step[] =>
  typeof directive === "object" && directive
    ? memo(generated, directive, () => stepsOfGenerated(directive))
    : stepsOfGenerated(directive);
