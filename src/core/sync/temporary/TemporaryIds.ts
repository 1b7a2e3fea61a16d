import type { DocumentNode } from "graphql";
import type { Cache, Request, Store, Write } from "../../apollo/internals.js";
import { identify } from "../../apollo/policies.js";
import { outlineOf } from "../../apollo/selections.js";
import { entityIn, rootOf } from "../../apollo/stores.js";
import { CacheUpdateError } from "../../errors/CacheUpdateError.js";
import { MAX_TEMPORARY_IDS, TEMPORARY_ID_MS } from "../../model/limits.js";
import { remember } from "../../model/tables.js";
import {
  at,
  isString,
  lastOf,
  scalarsIn,
  withValueAt,
  type Fields,
  type ValuePath,
} from "../../model/values.js";
import { ID_ENDING } from "../../conventions/conventions.js";
import { isPayloadType, phrasesOf, stemOf } from "../../conventions/names.js";
import { isNumeric } from "../../conventions/spellings.js";
import type { SchemaRuntime } from "../extension.js";
import { later } from "../timers.js";
import { identifiedIn, mayHoldId, namesAt, type Identified } from "./idPlaces.js";

/** A row that an optimistic create has shown under a made-up id. */
export interface TemporaryRow extends Identified {
  state:
    | { kind: "pending" }
    | { kind: "saved"; id: unknown; at: number }
    | { kind: "failed"; cause: unknown; at: number };
  /** The id of the row that a query has brought early, and that looks like its real one. Only the display goes by it. */
  seenAs?: unknown;
  /** The mutations about it that are waiting or in flight, oldest first. */
  queue: Set<{ isSent: boolean }>;
}

/** A place in an operation's variables that holds a row's id. */
export interface Use {
  path: ValuePath;
  row: TemporaryRow;
}

/** An app that turns a temporary id into a number or into text would do the same with the real one. */
function realIdFor(given: unknown, { id, state }: TemporaryRow): unknown {
  if (state.kind !== "saved" || `${given as string}` !== `${id}`) return given;
  if (typeof given === typeof id) return state.id;
  return isString(given)
    ? `${state.id as string}`
    : isNumeric(state.id)
      ? Number(state.id)
      : state.id;
}

export const withRealIds = <T>(value: T, uses: Use[]): T =>
  uses.reduce(
    (next, { path, row }) => withValueAt(next, path, realIdFor(at(value, path), row)) as T,
    value,
  );

const asSeen = (row: TemporaryRow): TemporaryRow =>
  row.state.kind === "pending" && row.seenAs != null
    ? { ...row, state: { kind: "saved", id: row.seenAs, at: 0 } }
    : row;

/** The temporary ids of one cache. A reset does not end a mutation, so they outlive it. */
export class TemporaryIds {
  /** Set by the link that turns the option on. */
  schema: SchemaRuntime | undefined;
  /** The operations that wait, each as a function that sends it if its turn has come. */
  readonly waiting = new Set<() => void>();
  private rows: TemporaryRow[] = [];
  /** What each optimistic layer's variables named when it was made, by the layer's id. */
  private readonly usesByLayer = new Map<string, Use[]>();

  constructor(private readonly cache: Cache) {}

  /** Notes the new rows of an optimistic response. An id that another pending create has goes to `onDuplicate`. */
  add(write: Write, onDuplicate: (error: CacheUpdateError) => void): TemporaryRow[] {
    const given = this.idsIn(write).map(([, value]) => `${value as string}`);
    const added: TemporaryRow[] = [];
    for (const found of identifiedIn(write.result, this.cache)) {
      const sameId = this.rows.filter(({ id }) => `${id}` === `${found.id}`);
      const isPending = sameId.some(
        ({ type, state }) => type === found.type && state.kind === "pending",
      );
      // An id that is sent is a real one, or that of a row which this mutation only edits.
      const isSent =
        given.includes(`${found.id}`) &&
        (!sameId.length || sameId.some(({ type }) => type === found.type));
      if (
        isSent ||
        entityIn(rootOf(this.cache), found.cacheId) ||
        (isPending && found.place === "nested")
      )
        continue;
      if (isPending) onDuplicate(new CacheUpdateError("DUPLICATE_ID", `${found.id}`));
      else this.rows = this.rows.filter((row) => row.cacheId !== found.cacheId);
      added.push({ ...found, state: { kind: "pending" }, queue: new Set() });
    }
    const forgotten = new Set(
      this.rows.filter(({ state }) => state.kind !== "pending").slice(0, -MAX_TEMPORARY_IDS),
    );
    this.rows = [...this.rows.filter((row) => !forgotten.has(row)), ...added];
    return added;
  }

  /** An operation has ended. Each row that it was to create takes its real id from `data`, or has failed. */
  end(creates: TemporaryRow[], data: unknown, cause: unknown): void {
    const { waiting } = this;
    for (const row of creates.filter(({ state }) => state.kind === "pending")) {
      const id = at(data, row.path);
      row.state =
        id == null
          ? { kind: "failed", cause, at: Date.now() }
          : { kind: "saved", id, at: Date.now() };
    }
    // The timer lets Apollo store the result that the others have waited for.
    if (waiting.size) later(0, () => [...waiting].forEach((check) => check()));
  }

  /**
   * The rows that a request's variables name. One with waiting mutations is also named by its real id.
   *
   * @throws CacheUpdateError if an id could be either of two rows.
   */
  usesIn(request: Request, age: "recent" | "any" = "recent"): Use[] {
    const oldest = age === "any" ? -Infinity : Date.now() - TEMPORARY_ID_MS;
    const known = this.rows.filter(({ state }) => state.kind === "pending" || state.at > oldest);
    return (known.length ? this.idsIn(request) : []).flatMap(([path, value]) => {
      const isNamed = ({ id, state, queue }: TemporaryRow): boolean =>
        [
          id,
          ...(state.kind === "saved" && [...queue].some(({ isSent }) => !isSent) ? [state.id] : []),
        ].some((each) => `${each as string}` === `${value as string}`);
      const rows = this.choose(known.filter(isNamed), request.query, path);
      if (rows.length > 1) throw new CacheUpdateError("DUPLICATE_ID", `${value as string}`);
      return rows.map((row) => ({ path, row }));
    });
  }

  /** Notes which cached row, if any, is likely to be the real one behind a temporary row. */
  noteSeen(cacheId: unknown, real: Fields | undefined): void {
    for (const row of this.rows)
      if (row.cacheId === cacheId) row.seenAs = real?.[lastOf(row.path) ?? ""];
  }

  isUsedBy(request: Request): boolean {
    return this.certainUsesIn(request, "any").length > 0;
  }

  /** An optimistic response with the real id of each row that it names, once the cache has that row. */
  inLayer({ id }: Store, write: Write): Write {
    if (!this.rows.length) return write;
    const uses =
      this.usesByLayer.get(id) ?? remember(this.usesByLayer, id, this.certainUsesIn(write));
    const stored = uses
      .map(({ path, row }) => ({ path, row: asSeen(row) }))
      .filter(({ row }) => this.isStored(row));
    if (!stored.length) return write;
    const inResult = scalarsIn(write.result).flatMap(([path]) => {
      const name = lastOf(path.filter(isString)) ?? "";
      const holder = at(write.result, path.slice(0, -1)) as Fields;
      const isOtherRows = (row: TemporaryRow): boolean =>
        name === lastOf(row.path) &&
        holder.__typename !== row.type &&
        !isPayloadType(holder.__typename);
      const rows = ID_ENDING.test(name)
        ? stored.filter(
            ({ row }) => !isOtherRows(row) && `${at(write.result, path) as string}` === `${row.id}`,
          )
        : [];
      return rows.map(({ row }) => ({ path, row }));
    });
    return {
      ...write,
      variables: withRealIds(write.variables, stored),
      result: withRealIds(write.result, inResult),
    };
  }

  /** A query that waited is stored under the temporary id, and its rule must read the real one. */
  inArguments(args: Fields | undefined): Fields | undefined {
    if (!this.rows.length) return args;
    const uses = scalarsIn(args).flatMap(([path, value]) => {
      const row =
        path.some((key) => ID_ENDING.test(`${key}`)) &&
        this.rows.find(({ id }) => `${id}` === `${value as string}`);
      return row ? [{ path, row }] : [];
    });
    return withRealIds(args, uses);
  }

  private certainUsesIn(request: Request, age?: "any"): Use[] {
    try {
      return this.usesIn(request, age);
    } catch {
      // The mutation itself fails with this error.
      return [];
    }
  }

  private isStored({ type, path, state }: TemporaryRow): boolean {
    const id =
      state.kind === "saved" &&
      identify(this.cache, { __typename: type, [lastOf(path) ?? ""]: state.id });
    return !!id && !!entityIn(rootOf(this.cache), id);
  }

  private idsIn({ query, variables }: Request): [ValuePath, unknown][] {
    return scalarsIn(variables ?? {}).filter(
      ([path, value]) => value != null && mayHoldId(query, path, this.schema),
    );
  }

  /** Rows of different types may share a made-up id, and then the names around it say which is meant. */
  private choose(rows: TemporaryRow[], query: DocumentNode, path: ValuePath): TemporaryRow[] {
    const namedBy = (names: string[]): TemporaryRow[] =>
      rows.filter(({ type }) => names.flatMap(phrasesOf).includes(stemOf(type)));
    const guesses =
      rows.length > 1
        ? [namesAt(query, path), outlineOf(query).children.map(({ name }) => name)].map(namedBy)
        : [];
    return guesses.find(({ length }) => length) ?? rows;
  }
}
