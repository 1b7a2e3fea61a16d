// What the link asks of a generated schema. The code behind it ships only to apps that import one.
import type { Draft } from "../apollo/Draft.js";
import type { Cache, Payload, Request, Write } from "../apollo/internals.js";
import type { EntityTest } from "../apollo/StoreIndex.js";
import type { Widen } from "../directive/changes.js";
import type { SchemaFacts } from "../directive/received.js";
import type { CheckedEntry, Registry } from "../directive/registry.js";
import type { DeclaredField, KnownField, KnownList, ListField, Variant } from "../model/variant.js";
import type { Resolve } from "../model/view.js";
import type { Outcome } from "../patch/workspace.js";
import type { Moment } from "../timeline/Clock.js";
import { Journal } from "../timeline/Journal.js";
import type { Resolved } from "./operations.js";
import type { TrackedCache } from "./TrackedCache.js";

/** A request with the fields that the lists need. */
export interface Extension {
  query: Request["query"];
  /** The operation's directives, with their root fields as they are sent. */
  entries: CheckedEntry[] | undefined;
  /** The added fields whose values are not trusted, each as its row's cache id and its store key. */
  doubted: ReadonlySet<string>;
  /** Those that were stored, in the same form. */
  added: ReadonlySet<string>;
  /** Sends the operation with the added fields, or as written if those are refused. Its results are the caller's. */
  send(operation: object, forward: (operation: never) => unknown): unknown;
  /** Whether a payload or an error may be the server's refusal of an added field. It is then sent as written. */
  isRefused(this: void, answer: unknown): boolean;
  /** A payload as the caller's own document would have got it. */
  forCaller(this: void, payload: Payload): Payload;
  /** Apollo's write of that payload, with the added fields put back. */
  forCache(this: void, write: Write): Write;
}

/** What is cached when a request is sent, or a result has come. */
export interface Cached {
  cache: Cache;
  lists: KnownList[];
  resolve: Resolve;
  variantsOf<Field extends KnownField>(this: void, fields: Field[]): Variant<Field>[];
  /** The entities that pass a test, which `name` stands for. */
  idsWhere(this: void, name: string, test: EntityTest): Iterable<string>;
  journal: Journal;
  /** Whether the link has a client to send queries with. */
  canRefetch: boolean;
}

/** A request that is about to be sent. */
export interface OutgoingRequest extends Request {
  sentAt: Moment;
  /** The directives of a mutation or subscription. Absent if nothing may be added to the request. */
  entries: CheckedEntry[] | undefined;
}

export interface SchemaRuntime extends SchemaFacts {
  mutations: Registry;
  subscriptions: Registry;
  /** The module is from a release that knew less about a server. */
  isOutdated: boolean;
  /** The names of its object types, interfaces and unions. */
  typenames: string[];
  /** Whether the server has a field. One that it lacks is local state. */
  hasField(type: string, name: string): boolean;
  /** Says how far one of the module's own rules is to be trusted. */
  adopt(field: DeclaredField): KnownList;
  /** Has the cache identify the row types that have no `id`. */
  addKeys(cache: Cache, lists: KnownList[]): void;
  /** Leaves out the fields that have no cached variant, where that is quickly known. */
  narrow<Field extends ListField>(fields: Field[], draft: Draft): Field[];
  extend(request: OutgoingRequest, cached: Cached): Extension | undefined;
  widen(cached: Cached, extension: Extension | undefined): Widen;
  /** Gives the names of the fields that are proved fresh, though the change may have altered anything. */
  afterResult(result: Resolved, outcomes: Outcome[], tracked: TrackedCache): string[];
  /** Whether the input field or argument at a path holds ids, though its name does not say so. */
  holdsIds(type: string, path: string[]): boolean;
  /** Whether a query asks for a draft or a translation. */
  choosesCopy(request: Request): boolean;
}
