// The one way in to `verify`, so that a bundler drops all of it from a production build.
import { Observable } from "@apollo/client/core";
import type { Observer, Payload } from "../../core/apollo/internals.js";
import { outlineOf } from "../../core/apollo/selections.js";
import { findEntries } from "../../core/directive/registry.js";
import { CacheUpdateError } from "../../core/errors/CacheUpdateError.js";
import { hasEnvironment } from "../../core/errors/environment.js";
import type { Operation, Results } from "../../core/link/follow.js";
import type { Handover } from "../../core/link/handover.js";
import type { Source } from "../../core/model/change.js";
import type { Findings } from "../../core/model/findings.js";
import { memo } from "../../core/model/tables.js";
import { asFields, type Fields } from "../../core/model/values.js";
import type { CacheSync } from "../../core/sync/CacheSync.js";
import { guarded, type Settings } from "../../core/sync/settings.js";
import { isCheck } from "./answers.js";
import { FindingsLog } from "./FindingsLog.js";
import { rootsOf, type SeenChange } from "./SeenChange.js";
import { Verifier } from "./Verifier.js";

/** What `verify` has for one link, which may serve many caches. */
interface Session {
  log: FindingsLog;
  verifiers: WeakMap<CacheSync, Verifier>;
  /** Those that have a check under way. */
  busy: Set<Verifier>;
}

const sessions = new WeakMap<Settings, Session>();
/** A retrying link in front sends the same operation again, and that is still one change. */
const mutations = new WeakMap<Operation, SeenChange>();

const sessionOf = (settings: Settings): Session =>
  memo(sessions, settings, () => ({
    log: new FindingsLog(settings),
    verifiers: new WeakMap(),
    busy: new Set(),
  }));

function verifierOf(sync: CacheSync, settings: Settings): Verifier {
  const { verifiers, log, busy } = sessionOf(settings);
  return memo(verifiers, sync, () => new Verifier(sync, settings, log, busy));
}

function describe(operation: Operation, source: Source, settings: Settings): SeenChange {
  const { query, variables } = operation;
  const registry = source === "mutation" ? "mutations" : "subscriptions";
  const given = (operation.getContext() as Fields).cacheUpdate;
  const entries = findEntries(
    settings[registry],
    settings.schema?.[registry] ?? {},
    outlineOf(query),
    given,
  );
  return {
    source,
    request: { query, variables },
    name: [...new Set(rootsOf({ query }).map(({ name }) => name))].join(", "),
    hasDirective: entries.some(({ origin }) => origin === "user"),
    namedRows: new Set(),
  };
}

/** What to do with each payload of an operation that is being sent, and at its end. */
interface Tap {
  next(payload: Payload): void;
  end(): void;
}

function tapOf(operation: Operation, verifier: Verifier, settings: Settings): Tap {
  const { kind } = outlineOf(operation.query);
  if (kind === "query") {
    if (!isCheck(operation.getContext())) verifier.noteQuery(operation);
    return {
      next: ({ data }) => data && verifier.checker.noteRoute(operation),
      end: () => verifier.open.query.delete(operation),
    };
  }
  if (kind === "mutation") {
    const change = memo(mutations, operation, () => describe(operation, kind, settings));
    verifier.startChange(change);
    return {
      next: (payload) => verifier.noteResult(change, payload),
      end: () => verifier.endChange(change),
    };
  }
  verifier.open.subscription.add(operation);
  return {
    next(payload) {
      const event = describe(operation, "subscription", settings);
      verifier.startChange(event);
      verifier.noteResult(event, payload);
    },
    end: () => verifier.open.subscription.delete(operation),
  };
}

/** Passes on an operation's results as they are. */
function observe(
  operation: Operation,
  results: Results,
  sync: CacheSync,
  settings: Settings,
): Results {
  if (!settings.verify) return results;
  return new Observable((observer: Observer) => {
    const tap = guarded(settings, () => tapOf(operation, verifierOf(sync, settings), settings));
    const next = (payload: Payload): void => {
      guarded(settings, () => tap?.next(payload));
      observer.next(payload);
    };
    const subscription = results.subscribe({
      next: next as () => void,
      error: (error: unknown) => observer.error(error),
      complete: () => observer.complete(),
    });
    return () => {
      subscription.unsubscribe();
      tap?.end();
    };
  }) as Results;
}

/** Takes the answers that came before `lazyLink` had loaded the link. */
function catchUp({ answered, sinceChange }: Handover, sync: CacheSync, settings: Settings): void {
  if (!settings.verify) return;
  const verifier = verifierOf(sync, settings);
  if (sinceChange)
    sessionOf(settings).log.noteUnchecked("a change before the link had loaded", "no-client");
  for (const { operation, payload } of sinceChange ?? answered) {
    verifier.noteAnswer({
      query: operation.query,
      variables: operation.variables,
      result: asFields(payload.data),
    });
    verifier.checker.noteRoute(operation);
  }
}

async function findings(settings: Settings): Promise<Findings> {
  if (!settings.verify) throw new CacheUpdateError("VERIFY_OFF", "verify");
  const { log, busy } = sessionOf(settings);
  // A mutation that has just been called may not have reached the link.
  await new Promise((resolve) => setTimeout(resolve));
  await Promise.all([...busy].map((verifier) => verifier.finished()));
  return log.findings();
}

const VERIFY = { observe, catchUp, findings };

/** Calls `use` in development. In production this function is empty, so a bundler drops its calls too. */
export function withVerify<T>(use: (verify: typeof VERIFY) => T): T | undefined {
  try {
    if (process.env.NODE_ENV !== "production") return use(VERIFY);
  } catch (error) {
    if (hasEnvironment()) throw error;
  }
  return undefined;
}
