// Sends a request with the fields that the lists need, and hides them from its caller.
import { visit, type DocumentNode } from "graphql";
import type { Cache, Request } from "../apollo/internals.js";
import { watchedRequests } from "../apollo/readers.js";
import { outlineOf } from "../apollo/selections.js";
import { memo, remember } from "../model/tables.js";
import { isObject, type Fields } from "../model/values.js";
import type { Cached, Extension } from "../sync/extension.js";
import type { TypeTable } from "./definition.js";
import { planner } from "./plan.js";
import { dropIfAdded, selected, withAdded } from "./results.js";
import { Rewriter, type Names } from "./Rewriter.js";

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

function namesFor(document: DocumentNode, cache: Cache): Names {
  const { aliases } = surveyOf(document);
  const local = memo(localFields, cache, () => new Set<string>());
  if (outlineOf(document).kind !== "query")
    for (const { query } of watchedRequests(cache))
      for (const name of surveyOf(query).localFields) local.add(name);
  let prefix = "_for_lists_";
  while ([...aliases].some((alias) => alias.startsWith(prefix))) prefix += "x";
  return { prefix, aliases, isLocal: (name) => local.has(name) };
}

export function extend(
  { query, variables = {} }: Request,
  cached: Cached,
  table: TypeTable,
): Extension | undefined {
  if (surveyOf(query).isIncremental) return undefined;
  const { cache } = cached;
  const plan = planner(variables, cached, table);
  const names = namesFor(query, cache);
  function rewrite(document: DocumentNode): DocumentNode {
    const rewriter = new Rewriter(table, plan, names);
    const next = rewriter.rewrite(document);
    const { rewritten } = surveyOf(document);
    const { signature } = rewriter;
    return signature
      ? (rewritten.get(signature) ?? remember(rewritten, signature, next))
      : document;
  }

  const sent = rewrite(query);
  if (sent === query) return undefined;
  const fullData = new WeakMap<Fields, Fields>();
  let latest: unknown;
  return {
    query: sent,
    forCaller(payload) {
      if (!isObject(payload.data)) return payload;
      const data = selected((latest = payload.data), outlineOf(query).children) as Fields;
      fullData.set(data, payload.data);
      const { errors: all, ...rest } = payload;
      const errors = all?.filter((error) => !dropIfAdded(error, payload.data, names.prefix));
      return errors?.length ? { ...rest, data, errors } : { ...rest, data };
    },
    forCache(write) {
      for (const name of surveyOf(write.query).localFields) localFields.get(cache)?.add(name);
      const full = write.result && fullData.get(write.result);
      const result = full ?? (withAdded(write.result, latest) as Fields);
      return { ...write, query: write.query === query ? sent : rewrite(write.query), result };
    },
  };
}
