import { ApolloLink, Observable } from "@apollo/client/core";
import type { DocumentNode } from "graphql";
import type { Directive, Result } from "../directive/types.js";
import type { Rule } from "../engine/rule.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import { check } from "../errors/check.js";
import { isCache, originOf, type Client } from "../store/apollo.js";
import { outlineOf } from "../store/selections.js";
import { isFunction, memo, type Fields } from "../values.js";
import { connect } from "./connect.js";
import { expectAnswer } from "./landing.js";
import { joinLayer } from "./optimistic.js";
import { parseOptions, type Options, type Settings } from "./options.js";
import { checkDirective, findEntries } from "./registry.js";
import type { Report } from "./report.js";
import { awaitWrite, deliver, type Delivery, type Payload } from "./results.js";
import { memoryOf, type Flight, type Passage, type Session } from "./session.js";

// The two majors name these types differently, so they are read off the method that both have.
type Operation = Parameters<ApolloLink["request"]>[0];
type Forward = Parameters<ApolloLink["request"]>[1];
type Results = NonNullable<ReturnType<ApolloLink["request"]>>;

// Inside the namespace these names are shadowed, and the bundled declarations flatten import aliases.
type LinkOptions = Options;
type LinkDirective = Directive;
type LinkResult<TData, TVariables> = Result<TData, TVariables>;
type LinkRule = Rule;
type LinkReport = Report;

export declare namespace CacheUpdateLink {
  /** The options of the constructor. */
  type Options = LinkOptions;
  /** What one operation does to rows: `"ADD"`, `"REMOVE"`, `"MOVE"`, or a longer form. */
  type Directive = LinkDirective;
  /** What a directive's functions receive. */
  type Result<TData = Fields, TVariables = Fields> = LinkResult<TData, TVariables>;
  /** What a list field means. */
  type Rule = LinkRule;
  /** What `onUpdate` receives. */
  type Report = LinkReport;

  /**
   * What the link reads from an operation's context.
   * @example
   * ```ts
   * declare module "@apollo/client" {
   *   interface DefaultContext extends CacheUpdateLink.ContextOptions {}
   * }
   * ```
   */
  interface ContextOptions {
    /**
     * The directive for this mutation or subscription. `false` turns the registry's off.
     * @defaultValue the registry's entry
     */
    cacheUpdate?: Directive;
  }
}

interface Observer {
  next(payload: Payload): void;
  error(error: unknown): void;
  complete(): void;
}

/** Passes on the results of `source` unchanged. `start` returns what to do with each, and at the end. */
function follow(
  source: () => Results,
  start: (observer: Observer) => [next: Observer["next"], end: () => void],
): Results {
  return new Observable((observer: Observer) => {
    const [next, end] = start(observer);
    const subscription = source().subscribe({
      next: next as () => void,
      error: (error: unknown) => observer.error(error),
      complete: () => observer.complete(),
    });
    return () => {
      subscription.unsubscribe();
      end();
    };
  }) as Results;
}

function followQuery(session: Session, passage: Passage, source: () => Results): Results {
  return follow(source, (observer) => {
    session.fetches.add(passage);
    return [
      (payload) => {
        expectAnswer(session, passage, payload);
        observer.next(payload);
      },
      () => session.fetches.delete(passage),
    ];
  });
}

function followChange(
  session: Session,
  flight: Flight,
  query: DocumentNode,
  source: () => Results,
): Results {
  return follow(source, (observer) => {
    let delivery: Delivery | undefined;
    if (!flight.subscribed) session.flights.add(flight);
    return [
      (payload) => {
        const earlier = delivery?.partial ? delivery : undefined;
        const current = (delivery = deliver(
          session,
          flight,
          { query, variables: flight.variables },
          payload,
          earlier,
        ));
        observer.next(payload);
        if (!current.partial) awaitWrite(session, current);
      },
      () => {
        if (!delivery) session.flights.delete(flight);
        // A deferred result was cut short. What has arrived of it is all there will be.
        else if (delivery.partial)
          awaitWrite(session, deliver(session, flight, delivery.request, {}, delivery));
      },
    ];
  });
}

/**
 * Keeps every cached list, page and count in step with mutations and subscriptions. It patches what
 * it can prove and refetches the rest. Put it anywhere before the terminating link.
 *
 * @example
 * ```ts
 * const link = new CacheUpdateLink({
 *   lists: { "Query.todos": { of: "Todo" } },
 *   mutations: { createTodo: "ADD", updateTodo: "MOVE", deleteTodo: "REMOVE" },
 * });
 * const client = new ApolloClient({ cache, link: ApolloLink.from([link, httpLink]) });
 * ```
 */
export class CacheUpdateLink extends ApolloLink {
  private readonly settings: Settings;
  /** A retrying link in front sends the same operation again, and that is still one flight. */
  private readonly flights = new WeakMap<object, Flight>();

  /** @throws CacheUpdateError for a bad option, rule or registry entry. */
  constructor(options: CacheUpdateLink.Options = {}) {
    super();
    this.settings = parseOptions(options);
  }

  /**
   * Gives the link its client on Apollo Client 3, so that an unsure variant is refetched in the
   * background rather than dropped. Apollo Client 4 does not need it.
   */
  attach(client: { cache: object }): void {
    check(client, "client", () => isCache(client?.cache));
    connect((client as Client).cache, client as Client);
  }

  override request(operation: Operation, forward: Forward): Results {
    const { settings } = this;
    const { query, variables } = operation;
    const context = operation.getContext() as Fields;
    const outline = outlineOf(query);
    const [cache, client] = originOf(operation, context);
    const session = isCache(cache) && connect(cache, client);
    const source = (): Results => forward(operation);
    const passage = { settings, name: outline.name, variables, began: session ? session.clock : 0 };

    if (outline.kind === "query") return session ? followQuery(session, passage, source) : source();
    const entries = findEntries(settings, outline, context.cacheUpdate);
    if (!entries.length) return source();

    try {
      if (!session) throw new CacheUpdateError("UNSUPPORTED_CACHE", "cache");
      for (const entry of entries) {
        if (!isFunction(entry.directive))
          entry.plans = checkDirective(entry.directive, settings, session.cache);
      }
    } catch (error) {
      // As an observable's error, so that Apollo also removes the mutation's optimistic layer.
      return new Observable((observer: Observer) => observer.error(error)) as Results;
    }

    const flight = memo(this.flights, operation, (): Flight => {
      const created = {
        ...passage,
        entries,
        subscribed: outline.kind === "subscription",
        memory: memoryOf(session),
      };
      if (context.optimisticResponse) joinLayer(session, created, context.optimisticResponse);
      return created;
    });
    return followChange(session, flight, query, source);
  }
}
