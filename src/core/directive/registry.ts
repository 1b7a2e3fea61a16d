// Finds an operation's directives.

import { withChecks } from "../../development/checks.js";
import type { Outline, Selection } from "../apollo/selections.js";
import type { Directive } from "../model/directive.js";
import type { Step } from "../model/step.js";
import { isFunction, own } from "../model/values.js";
import { parseDirective } from "./parse.js";
import type { Received } from "./received.js";

export type Registry = Record<string, Directive>;

/** A directive, with the root fields that it is about. */
export interface RegistryEntry<D = unknown> {
  directive: D;
  roots: Selection[];
  origin: "user" | "generated";
}

/** An entry that has been checked as far as it can be without a result. */
export type CheckedEntry = RegistryEntry<Step[] | ((result: never) => unknown)>;

/**
 * The context's directive; else the registry's for the operation; else that of each root field.
 * `generated` has the schema's own directives, which are for root fields only.
 */
export function findEntries(
  registry: Registry,
  generated: Registry,
  { name, children }: Outline,
  given: unknown,
): RegistryEntry[] {
  const roots = children.filter((field) => field.name !== "__typename");
  const entryOf = (key: string, about: Selection[]): RegistryEntry => {
    const directive = own(registry, key);
    return {
      directive,
      roots: about,
      origin: directive === own(generated, key) ? "generated" : "user",
    };
  };
  const whole: RegistryEntry =
    given == null ? entryOf(name ?? "", roots) : { directive: given, roots, origin: "user" };
  const entries =
    whole.origin === "user" ? [whole] : roots.map((root) => entryOf(root.name, [root]));
  return entries.filter(({ directive }) => directive !== undefined && directive !== false);
}

/** An operation that is about to be sent, or whose result has come. */
export type Sending = Pick<
  Received,
  "lists" | "rules" | "schema" | "cache" | "query" | "variables"
>;

/** Parses a directive. In development it throws for every mistake that shows without a result. */
export function checkDirective(directive: unknown, roots: Selection[], sending: Sending): Step[] {
  withChecks((checks) => checks.checkDirective(directive, "cacheUpdate", { ...sending, roots }));
  return parseDirective(directive);
}

export const checkEntries = (entries: RegistryEntry[], sending: Sending): CheckedEntry[] =>
  entries.map(({ directive, roots, origin }) => ({
    roots,
    origin,
    directive: isFunction(directive)
      ? directive
      : origin === "user"
        ? checkDirective(directive, roots, sending)
        : (sending.schema?.stepsOf(directive) ?? []),
  }));
