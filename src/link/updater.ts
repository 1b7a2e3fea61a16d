import { parseDirective } from "../directive/parse.js";
import type { DirectiveOptions } from "../directive/types.js";
import { toError } from "../errors/CacheUpdateError.js";
import { check, need } from "../errors/check.js";
import { isCache, type Cache } from "../store/apollo.js";
import { isObject, pick, type Fields } from "../values.js";
import { apply } from "./apply.js";
import { stepsOf } from "./registry.js";
import { createSession, memoryOf, oldestInFlight, sessions } from "./session.js";
import { settleUnsure } from "./unsure.js";

/** A directive for use inside a hand-written `update`. */
export interface UpdaterOptions extends Omit<DirectiveOptions, "mutationResult"> {
  /** The cache that `update` receives. */
  proxy: object;
  /** The row or rows. REMOVE also takes bare ids. */
  mutationResult: DirectiveOptions["mutationResult"] | null;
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
  const onFailure = (error: unknown): void => {
    succeeded = false;
    console.error(toError(error));
  };

  try {
    check(options, "cacheUpdate", isObject);
    const plans = parseDirective(options, "cacheUpdate");
    check(options.proxy, "cacheUpdate.proxy", isCache);
    for (const key of ["queriesToUpdate", "mutationResult"])
      need({ [key]: (options as unknown as Fields)[key] ?? undefined }, key, "cacheUpdate");

    const cache = options.proxy as Cache;
    const store = cache.data;
    // With a link on the same cache, an echo of this change is recognised.
    const session = sessions.get(cache) ?? createSession(cache);
    const settings = { lists: [] };
    const normalised = { entities: new Map(), nodes: new Map(), edges: [] };
    const source = { cache, store, lists: [], data: {}, variables: {}, normalised, stored: false };
    const steps = stepsOf([{ directive: options, roots: [], plans }], settings, source, onFailure);
    // Apollo has stored the row already. A key that the stored row lacks may be an alias.
    for (const { writes } of steps) {
      writes?.forEach((fields, id) =>
        writes.set(
          id,
          pick(fields, (key) => key in (store.lookup(id) ?? fields)),
        ),
      );
    }

    const began = session.clock;
    const optimistic = !!store.parent;
    const { outcomes } = apply({
      cache,
      memory: memoryOf(session),
      store,
      steps,
      began,
      since: oldestInFlight(session, began),
      now: ++session.clock,
      under: optimistic ? [] : undefined,
      provisional: optimistic,
      prior: (id) => store.lookup(id),
      onFailure,
    });
    if (!optimistic) settleUnsure(session, settings, outcomes);
    cache.broadcastWatches();
  } catch (error) {
    onFailure(error);
  }
  return succeeded;
}
