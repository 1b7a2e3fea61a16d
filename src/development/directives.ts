// Warnings about a directive that is well formed, and has done nothing.
import { visit } from "graphql";
import { outlineOf, selectionsNamed } from "../core/apollo/selections.js";
import { scalarsIn } from "../core/model/values.js";
import type { Outcome } from "../core/patch/workspace.js";
import { explainFailure } from "./reports.js";
import { warn, type AppliedResult } from "./warn.js";

/** A toggle may well answer `false` for its new state. */
export function warnOfFalseResult({ operation, data }: AppliedResult): void {
  const { detail } = explainFailure({ data }, (value) => value === false);
  if (detail) warn(operation.settings, detail);
}

/** Every name by which a search could match some variants: those of their arguments, input fields and variables. */
function searchableNames(outcomes: Outcome[], { tracked }: AppliedResult): Set<unknown> {
  const names = new Set<unknown>();
  for (const { variant } of outcomes)
    for (const [path] of scalarsIn(variant.fetchedWith?.last ?? variant.args))
      for (const name of path) names.add(name);
  const selections = [...new Set(outcomes.map(({ variant }) => variant.field.name))].flatMap(
    (name) =>
      [...tracked.state.readers.documents()].flatMap((query) =>
        selectionsNamed(outlineOf(query).children, name),
      ),
  );
  for (const argument of selections.flatMap(({ node }) => node.arguments ?? []))
    visit(argument, { Name: ({ value }) => void names.add(value) });
  return names;
}

export function warnOfUnknownSearch(applied: AppliedResult): void {
  const { outcomes, operation } = applied;
  for (const change of new Set(outcomes.map((outcome) => outcome.change))) {
    const search = change?.kind === "unsure" ? change.search : change?.step;
    const own = outcomes.filter((outcome) => outcome.change === change);
    if (!search?.searchVariables || own.some(({ verdict }) => verdict.reason !== "no-match"))
      continue;
    const known = searchableNames(own, applied);
    const names = Object.keys(search.searchVariables);
    const unknown = names.filter((name) => !known.has(name));
    const lists = [...new Set(own.map(({ variant }) => variant.field.name))].join(" or ");
    if (unknown.length)
      warn(
        operation.settings,
        `after ${operation.name ?? "a change"}, no list matched searchVariables, since no query gives ${lists} an argument "${unknown.join('" or "')}". ` +
          `If that is not meant, give only the list's own arguments: searchVariables: ${JSON.stringify(names.filter((name) => known.has(name)))}.`,
      );
  }
}
