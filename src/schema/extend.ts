// Sends a request with the fields that the lists need, and hides them from its caller.
import { visit, type DocumentNode } from "graphql";
import type { Cache, Payload, Write } from "../core/apollo/internals.js";
import { watchedRequests } from "../core/apollo/readers.js";
import { outlineOf } from "../core/apollo/selections.js";
import type { CheckedEntry } from "../core/directive/registry.js";
import type { Forward, Operation } from "../core/link/follow.js";
import { memo, remember } from "../core/model/tables.js";
import { isObject, type Fields } from "../core/model/values.js";
import type { Cached, Extension, OutgoingRequest } from "../core/sync/extension.js";
import type { TypeTable } from "./definition.js";
import { keyPolicyOf } from "./keyPolicy.js";
import { planner } from "./plan.js";
import { Refusal, refusedBy } from "./refusals.js";
import { dropIfAdded, selected, withAdded } from "./results.js";
import { Rewriter, type Names } from "./Rewriter.js";
import { sendExtended } from "./send.js";
import { withCopiesMarked, withoutHarm } from "./storing.js";

interface Survey {
  aliases: Set<string>;
  localFields: Set<string>;
  /** Its result comes in parts, which name fields by path. */
  isIncremental: boolean;
  /** Its rewritten forms. Links that print or hash a document remember it by identity. */
  rewritten: Map<string, DocumentNode>;
}

const surveys = new WeakMap<DocumentNode, Survey>();

const surveyOf = (document: DocumentNode): Survey =>
  memo(surveys, document, () => {
    const survey: Survey = {
      aliases: new Set(),
      localFields: new Set(),
      isIncremental: false,
      rewritten: new Map(),
    };
    visit(document, {
      Field({ alias, name, directives }) {
        if (alias) survey.aliases.add(alias.value);
        if (directives?.some((directive) => directive.name.value === "client"))
          survey.localFields.add(name.value);
      },
      Directive({ name }) {
        survey.isIncremental ||= name.value === "defer" || name.value === "stream";
      },
    });
    return survey;
  });

/** The fields that some document has marked `@client`. A link sees documents without them. */
const localFields = new WeakMap<Cache, Set<string>>();

function namesFor(document: DocumentNode, cache: Cache, table: TypeTable): Names {
  const isQuery = outlineOf(document).kind === "query";
  const { aliases } = surveyOf(document);
  const local = memo(localFields, cache, () => new Set<string>());
  if (!isQuery)
    for (const { query } of watchedRequests(cache))
      for (const name of surveyOf(query).localFields) local.add(name);
  let prefix = "_for_lists_";
  while ([...aliases].some((alias) => alias.startsWith(prefix))) prefix += "x";
  return {
    prefix,
    aliases,
    isLeftOut: (name) => local.has(name) || refusedBy(cache).fields.has(name),
    // A query that fails can be sent again as written, and a mutation cannot.
    isRisky: (type, name) => !isQuery && table.mayNullResult(type, name),
  };
}

export function extend(
  request: OutgoingRequest,
  cached: Cached,
  table: TypeTable,
): Extension | undefined {
  const { query, entries } = request;
  if (surveyOf(query).isIncremental) return undefined;
  const { cache, lists } = cached;
  const plan = planner(request, cached, table);
  const names = namesFor(query, cache, table);
  const refused = refusedBy(cache);
  const added = new Set<string>();

  function rewrite(document: DocumentNode): DocumentNode {
    const rewriter = new Rewriter(table, plan, names, keyPolicyOf(lists, table));
    const next = rewriter.rewrite(document);
    const { rewritten } = surveyOf(document);
    const { signature } = rewriter;
    for (const name of rewriter.added) added.add(name);
    return signature
      ? (rewritten.get(signature) ?? remember(rewritten, signature, next))
      : document;
  }

  const sent = !entries || refused.documents.get(query) === "as-written" ? query : rewrite(query);
  if (sent === query && !table.facts.copies) return undefined;
  const isQuery = outlineOf(query).kind === "query";
  const refusal = new Refusal(query, added, refused);
  const isAsWritten = (): boolean => sent === query || refusal.isSentAsWritten;
  const stored = { doubted: new Set<string>(), added: new Set<string>() };
  const fullData = new WeakMap<Fields, Fields>();
  let latest: unknown;

  function forCaller(payload: Payload): Payload {
    if (!isObject(payload.data) || isAsWritten()) return payload;
    const data = selected((latest = payload.data), outlineOf(query).children) as Fields;
    fullData.set(data, payload.data);
    const { errors: all, ...rest } = payload;
    const errors = all?.filter((error) => !dropIfAdded(error, payload.data, names.prefix));
    return errors?.length ? { ...rest, data, errors } : { ...rest, data };
  }

  function withAddedFields(write: Write): Write {
    const full = write.result && fullData.get(write.result);
    const result = full ?? (withAdded(write.result, latest) as Fields);
    const extended = {
      ...write,
      query: write.query === query ? sent : rewrite(write.query),
      result,
    };
    return isQuery
      ? extended
      : withoutHarm(extended, { ...stored, cached, request, prefix: names.prefix });
  }

  const extension: Extension = {
    ...stored,
    send: (operation, forward) =>
      sendExtended(operation as Operation, forward as Forward, extension),
    query: sent,
    entries: entries && withRootsOf(sent, entries),

    forCaller,
    // An error that only costs an added field is no refusal.
    isRefused: (answer) =>
      sent !== query && refusal.check(isQuery && hasErrors(answer) ? forCaller(answer) : answer),
    forCache(write) {
      for (const name of surveyOf(write.query).localFields) localFields.get(cache)?.add(name);
      return withCopiesMarked(isAsWritten() ? write : withAddedFields(write), table);
    },
  };
  return extension;
}

const hasErrors = (answer: unknown): answer is Payload =>
  isObject(answer) && isObject(answer.data) && !!answer.errors;

/** The entries with their root fields as `document` has them, since the link may have added the row to it. */
function withRootsOf(document: DocumentNode, entries: CheckedEntry[]): CheckedEntry[] {
  const { children } = outlineOf(document);
  return entries.map(({ directive, roots, origin }) => ({
    directive,
    origin,
    roots: children.filter(({ key }) => roots.some((root) => root.key === key)),
  }));
}
