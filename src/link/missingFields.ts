// Development only: bundlers drop this file from production builds.
import type { Step } from "../directive/steps.js";
import type { Cache } from "../store/apollo.js";
import { outlineOf, reaches } from "../store/selections.js";
import { isString, memo, refOf } from "../values.js";
import type { Outcome } from "./report.js";

const printed = new WeakMap<Cache, Set<string>>();

/** Apollo's messages about missing fields: a list of errors on 3, a tree on 4. */
const messagesOf = (missing: unknown): string[] =>
  isString(missing)
    ? [missing]
    : missing instanceof Error
      ? messagesOf((missing as { missing?: unknown }).missing ?? missing.message)
      : Object.values((missing as object | undefined) ?? {}).flatMap(messagesOf);

/** Warns, once, if a watched query needs fields of a newly listed row that the operation did not select. */
export function warnOfMissingFields(
  cache: Cache,
  name: string | undefined,
  steps: Step[],
  outcomes: Outcome[],
): void {
  const lists = new Set(
    outcomes.filter(({ patched }) => patched).map(({ variant }) => variant.aim.path.slice(-1)[0]),
  );
  const ids = new Set(
    steps.flatMap(({ plan, rows }) =>
      plan.type === "REMOVE" ? [] : rows.map(({ node }) => refOf(node)),
    ),
  );
  if (!lists.size || !ids.size) return;

  for (const { query, variables } of cache.watches) {
    const outline = outlineOf(query);
    if (!outline.children.some((root) => reaches(root, (field) => lists.has(field.name)))) continue;
    const { missing } = cache.diff({
      query,
      variables,
      optimistic: false,
      returnPartialData: true,
    });
    const fields = messagesOf(missing).flatMap((message) => {
      const [, field, id] = /^Can't find field '(\w+)' on (.+) object$/.exec(message) ?? [];
      return id && ids.has(id) ? [field!] : [];
    });
    if (!fields.length) continue;
    const warning =
      `CacheUpdateLink: ${name ?? "an operation"} selects less of its row than the query ${outline.name ?? "(anonymous)"} ` +
      `shows, so Apollo refetches that query. To avoid the request, add to ${name ?? "it"}: ${[...new Set(fields)].join(", ")}.`;
    const seen = memo(printed, cache, () => new Set<string>());
    if (!seen.has(warning)) console.warn(warning);
    seen.add(warning);
  }
}
