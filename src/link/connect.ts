import { intercept, replayLayers, ROOT, type Cache, type Client } from "../store/apollo.js";
import { memo } from "../values.js";
import { landQuery } from "./landing.js";
import { noteResponse } from "./optimistic.js";
import { flush, landResult } from "./results.js";
import { createSession, sessions, type Session } from "./session.js";

/** The session for a cache. The first call starts following that cache's writes. */
export function connect(cache: Cache, client?: Client): Session {
  const known = sessions.get(cache);
  const session = known ?? memo(sessions, cache, () => createSession(cache));
  if (client) session.client = client;
  if (known) return session;

  intercept(
    cache,
    (write, proceed) => {
      const id = write.dataId ?? ROOT;
      if (cache.data.parent) {
        if (id === "ROOT_MUTATION") noteResponse(cache.data, write);
      } else if (id === "ROOT_MUTATION" || id === "ROOT_SUBSCRIPTION")
        return landResult(session, write, proceed);
      // While a result is being written, a write to a query comes from a hand-written `update`.
      else if (id === ROOT && !session.written.length && cache.data !== cache.optimisticData)
        return landQuery(session, write, proceed);
      return proceed(write);
    },
    () => flush(session),
  );
  // The first operation may be an optimistic mutation, whose layer Apollo has made already.
  replayLayers(cache);
  return session;
}
