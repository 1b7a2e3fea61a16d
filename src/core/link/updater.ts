import { withChecks } from "../../development/checks.js";
import { isCache, rawCache, type Cache } from "../apollo/internals.js";
import { broadcast, currentStoreOf, entityIn, idsOfType } from "../apollo/stores.js";
import { namedFields } from "../directive/fields.js";
import { givenBy, namedChange, unsureOf, type OnError } from "../directive/given.js";
import { parseDirective } from "../directive/parse.js";
import { valueFor, type Received } from "../directive/received.js";
import { toError } from "../errors/CacheUpdateError.js";
import { check, need } from "../errors/check.js";
import type { Change } from "../model/change.js";
import type { DirectiveOptions } from "../model/directive.js";
import type { Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isObject, pick, type Fields } from "../model/values.js";
import type { NamedField } from "../model/variant.js";
import { patchWithoutLink } from "../patch/withoutLink.js";
import { linkedCaches } from "../sync/linkedCaches.js";

/** A directive for use inside a hand-written `update`. */
export interface UpdaterOptions extends Omit<DirectiveOptions, "mutationResult"> {
  /** The cache that `update` receives. */
  proxy: object;
  /** The row or rows. REMOVE also takes bare ids. */
  mutationResult: DirectiveOptions["mutationResult"] | null;
}

function parse(options: UpdaterOptions): Step[] {
  check(options, "cacheUpdate", isObject);
  withChecks((checks) => checks.checkDirective(options, "cacheUpdate"));
  check(options.proxy, "cacheUpdate.proxy", isCache);
  for (const key of ["queriesToUpdate", "mutationResult"] as const)
    need({ [key]: options[key] ?? undefined }, key, "cacheUpdate");
  check(options.searchVariables, "cacheUpdate.searchVariables", (given) => !Array.isArray(given));
  return parseDirective(options);
}

/** There is no result to look in: only `mutationResult` gives the rows. */
const noResult = (cache: Cache): Received => ({
  source: "mutation",
  cache,
  store: currentStoreOf(cache),
  lists: [],
  idsOfType: (type) => idsOfType(cache, currentStoreOf(cache), type),
  priorOf: () => undefined,
  data: {},
  variables: {},
  normalised: { entities: new Map(), nodes: new Map(), edges: [] },
  storage: "not-stored",
  hasErrors: false,
});

/** Apollo has stored the row already. A key that the stored row lacks may be an alias. */
function withoutAliases(change: Change<Row>, { store }: Received): Change<Row> {
  if (change.kind === "unsure") return change;
  const given = [...change.given].map(([id, fields]): [string, Fields] => [
    id,
    pick(fields, (key) => key in (entityIn(store, id) ?? fields)),
  ]);
  return { ...change, given: new Map(given) };
}

function changeOf(step: Step, received: Received, onError: OnError): Change<Row> | undefined {
  let fields: NamedField[] = [];
  try {
    fields = namedFields(step, received);
    if (step.ifGiven || (step.when && !valueFor(step.when, received))) return undefined;
    return namedChange(step, fields, () => givenBy(step, received), received);
  } catch (error) {
    onError(error);
    return unsureOf(step, fields, "error");
  }
}

function run(step: Step, cache: Cache, onError: OnError): void {
  const received = noResult(cache);
  const resolved = changeOf(step, received, onError);
  if (!resolved) return;
  const change = withoutAliases(resolved, received);
  const applyWithLink = linkedCaches.get(cache);
  if (applyWithLink) applyWithLink(change, onError);
  else patchWithoutLink(cache, change, onError);
  broadcast(cache);
}

/**
 * Runs one directive inside a hand-written `update`, without the link. It takes the config of
 * `apollo-cache-updater`, and needs `queriesToUpdate`.
 *
 * @returns `true`, or `false` after logging the error.
 * @example
 * ```ts
 * update(proxy, { data }) {
 *   ApolloCacheUpdater({ proxy, queriesToUpdate: [ARTICLES], mutationResult: data.createArticle });
 * }
 * ```
 */
export function ApolloCacheUpdater(options: UpdaterOptions): boolean {
  let succeeded = true;
  const onError: OnError = (error) => {
    succeeded = false;
    console.error(toError(error));
  };
  try {
    for (const step of parse(options)) run(step, rawCache(options.proxy as Cache), onError);
  } catch (error) {
    onError(error);
  }
  return succeeded;
}
