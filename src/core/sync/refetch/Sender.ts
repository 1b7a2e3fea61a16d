import { withTools } from "../../../development/tools.js";
import { withoutDefer, withRootFields } from "../../apollo/documents.js";
import { pathOf } from "../../apollo/failures.js";
import { variablesOf, type Client, type Payload, type Request } from "../../apollo/internals.js";
import { canBeMerged, mergeQueries } from "../../apollo/mergeQueries.js";
import type { Reader } from "../../apollo/readers.js";
import { fetchUnwritten, type Answer, type OwnRequest } from "../../apollo/requests.js";
import { routeKeyOf, routeOf, type Route, type SentOperationParts } from "../../apollo/routes.js";
import { outlineOf } from "../../apollo/selections.js";
import { MAX_RECENT, OVERDUE_MS } from "../../model/limits.js";
import { remember } from "../../model/tables.js";
import { lastOf, ROOT, same, type Fields } from "../../model/values.js";
import type { Extension } from "../extension.js";
import { extensionFor } from "../operations.js";
import type { Settings } from "../settings.js";
import { later } from "../timers.js";
import type { TrackedCache } from "../TrackedCache.js";

/** The most root fields in one request. */
const MAX_ROOT_FIELDS = 50;
/** After this many merged requests in a row have failed while their parts succeeded, the parts are sent alone. */
const MAX_REFUSALS = 3;
/** A query that has failed this often in a row would only spoil the next merged request too. */
const MAX_FAILURES = 2;

/** A query to send. Under `mergeRefetches`, only the root fields with these keys are asked for. */
export interface Part extends Reader {
  rootKeys?: string[];
  /** For a later page: the query whose route it is taken to follow. */
  routedLike?: Request;
}

interface Queued extends Part {
  /** Its root fields that are needed, and the fields that the rules add to them. */
  needed: Request;
  extension: Extension | undefined;
  resolve(this: void, answer: Answer): void;
}

/** The queries that the app sends with an equal context, and that the later links treat alike. */
interface Group {
  context: Fields;
  route: Route;
  refusals: number;
  queue: Queued[];
}

function toBatches(parts: Queued[]): Queued[][] {
  const batches: Queued[][] = [];
  let room = 0;
  for (const part of parts) {
    const size = outlineOf(part.needed.query).children.length;
    if (size > room) {
      batches.push([]);
      room = MAX_ROOT_FIELDS;
    }
    lastOf(batches)?.push(part);
    room -= size;
  }
  return batches;
}

/**
 * Sends the link's queries, and gives their answers unwritten. Those of one turn may share a request, but each
 * gets what it would have got alone. Whenever that is in doubt, it is sent alone.
 */
export class Sender {
  private readonly routes = new Map<string, Route>();
  private readonly failures = new Map<string, number>();
  /** The latest first. */
  private groups: Group[] = [];

  constructor(private readonly tracked: TrackedCache) {}

  /** Notes what the later links made of a query that was sent alone. */
  noteRoute(operation: SentOperationParts): void {
    remember(this.routes, routeKeyOf(operation), routeOf(operation));
  }

  canMerge(part: Part, settings: Settings): boolean {
    return !!this.groupOf(part, settings);
  }

  fetch(part: Part, settings: Settings): Promise<Answer> {
    const { tracked } = this;
    const group = this.groupOf(part, settings);
    if (!group) return this.sendAlone(part);
    const { request, rootKeys } = part;
    const needed = {
      query: withRootFields(withoutDefer(request.query), rootKeys),
      variables: variablesOf(tracked.cache, request),
    };
    const extension = extensionFor(needed, tracked.clock.now, [], settings, tracked);
    return new Promise((resolve) => {
      if (group.queue.push({ ...part, needed, extension, resolve }) > 1) return;
      void Promise.resolve().then(() => {
        for (const batch of toBatches(group.queue.splice(0)))
          void this.send(batch, group, settings);
      });
    });
  }

  private keyOf({ request, routedLike = request }: Part): string {
    return routeKeyOf({ ...routedLike, variables: variablesOf(this.tracked.cache, routedLike) });
  }

  private groupOf(part: Part, settings: Settings): Group | undefined {
    const { request, options } = part;
    if (!settings.mergeRefetches || !canBeMerged(request.query)) return undefined;
    // A part that waits for a real id would hold up all the others. A server may apply one root field's
    // locale to the whole request.
    if (this.tracked.temporary.isUsedBy(request) || settings.schema?.choosesCopy(request))
      return undefined;
    const key = this.keyOf(part);
    const route = this.routes.get(key);
    if (!route || (this.failures.get(key) ?? 0) >= MAX_FAILURES) return undefined;

    const { context = {} } = options;
    const known = this.groups.find(
      (each) => same(each.route, route) && same(each.context, context),
    );
    const group = known ?? { context, route, refusals: 0, queue: [] };
    if (!known) this.groups = [group, ...this.groups.slice(0, MAX_RECENT)];
    return group.refusals < MAX_REFUSALS ? group : undefined;
  }

  private async sendAlone(part: Part): Promise<Answer> {
    const { options, request } = part;
    const whole = withoutDefer(request.query);
    const query = whole === request.query ? options.query : whole;
    const key = this.keyOf(part);
    const stopTimer = later(OVERDUE_MS, () => remember(this.failures, key, MAX_FAILURES));
    const time = Date.now();
    const answer = await fetchUnwritten(this.tracked.client as Client, { ...options, query });
    stopTimer();
    if (answer.failure) remember(this.failures, key, (this.failures.get(key) ?? 0) + 1);
    else if (Date.now() - time < OVERDUE_MS) this.failures.delete(key);
    return answer;
  }

  /** Sends the parts alone and side by side, and says whether all of them succeeded. */
  private async sendEach(parts: Queued[]): Promise<boolean> {
    const answers = parts.map(async (part) => {
      const answer = await this.sendAlone(part);
      part.resolve(answer);
      return !answer.failure;
    });
    return (await Promise.all(answers)).every(Boolean);
  }

  private async send(batch: Queued[], group: Group, settings: Settings): Promise<void> {
    const isWhole =
      batch.length === 1 && batch.every(({ needed, request }) => needed.query === request.query);
    if (isWhole) return void this.sendEach(batch);

    // A part takes whichever answer comes first.
    let alone: Promise<boolean> | undefined;
    const stopTimer = later(OVERDUE_MS, () => void (alone = this.sendEach(batch)));
    const error = await this.sendMerged(batch, group).catch((thrown: unknown) => thrown);
    stopTimer();
    if (!error) group.refusals = 0;
    else if ((await (alone ?? this.sendEach(batch))) && ++group.refusals === MAX_REFUSALS)
      withTools((tools) => tools.afterRefusal(settings, error, group.context));
  }

  /** Resolves the parts, or else gives the reason why the merged answer cannot stand for them. */
  private async sendMerged(batch: Queued[], { context, route }: Group): Promise<unknown> {
    const client = this.tracked.client as Client;
    const requests = batch.map(({ needed, extension }) => ({
      ...needed,
      query: extension?.query ?? needed.query,
    }));
    const merged = mergeQueries(requests, client);
    const own: OwnRequest = { kind: "merged" };
    const answer = await fetchUnwritten(client, { ...merged.request, context }, own);
    // An error with no path may belong to any part.
    const error = answer.failure?.error ?? answer.errors.find((each) => !pathOf(each).length);
    if (error) return error;
    if (!same(own.route, route))
      return new Error("A later link treated it otherwise than its parts");

    const payloads = merged.split({ data: answer.write?.result, errors: answer.errors });
    batch.forEach((part, index) => this.resolveWith(payloads[index] ?? {}, part, answer));
    return undefined;
  }

  /** Gives a part its share of a merged answer. */
  private resolveWith(payload: Payload, part: Queued, whole: Answer): void {
    const { needed, extension } = part;
    if (extension?.isRefused(payload)) return void this.sendEach([part]);
    const { data, errors = [] } = extension?.forCaller(payload) ?? payload;
    const write = {
      ...needed,
      dataId: ROOT,
      result: data as Fields,
      extensions: whole.write?.extensions,
    };
    part.resolve({ write: extension?.forCache(write) ?? write, errors, sharedWith: whole });
  }
}
