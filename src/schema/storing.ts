// What of a result may be stored, given that the app did not ask for all of it.
import { visit, type DocumentNode, type FieldNode } from "graphql";
import type { Write } from "../core/apollo/internals.js";
import { OTHER_COPY } from "../core/apollo/keyFields.js";
import { argumentsOf, outlineOf, selects, type Selection } from "../core/apollo/selections.js";
import { identifyAliased } from "../core/apollo/storedFields.js";
import { memo } from "../core/model/tables.js";
import { isPlain, same, type Fields } from "../core/model/values.js";
import type { Cached, OutgoingRequest } from "../core/sync/extension.js";
import { alters, type JournalEntry } from "../core/timeline/Journal.js";
import type { TypeTable } from "./definition.js";
import { givenInputs, setsField } from "./reach/impact.js";

export interface Storing {
  cached: Cached;
  request: OutgoingRequest;
  prefix: string;
  /** Receives each field whose null is not trusted. */
  doubted: Set<string>;
  /** Receives each added field that is stored. */
  added: Set<string>;
}

/** The first entity on a path of a result is the mutation's own row, and those inside it are related rows. */
type Whose = "own" | "related";

const LOCAL = { kind: "Directive", name: { kind: "Name", value: "client" } };
const optional = new WeakMap<DocumentNode, DocumentNode>();

const asLocal = (field: FieldNode): FieldNode =>
  visit(field, { Field: { leave: (node) => ({ ...node, directives: [LOCAL] }) } });

/** Apollo logs an error for a field that a result lacks, unless it is a local one. */
const withOptionalAdditions = (document: DocumentNode, prefix: string): DocumentNode =>
  memo(optional, document, () =>
    visit(document, {
      Field: (node) => (node.alias?.value.startsWith(prefix) ? asLocal(node) : undefined),
    }),
  );

/** Whether the answer to a query or a refetch has given a cached field another value. */
const fetchesAnew = (entry: JournalEntry, key: string): boolean =>
  (entry.by === "query" || entry.by === "refetch") &&
  entry.prior?.[key] !== undefined &&
  alters(entry, key);

/** Takes out each added field that would replace a better value: the app's own, or one that the server only hides. */
export function withoutHarm(
  write: Write,
  { cached, request, prefix, doubted, added }: Storing,
): Write {
  const { cache, resolve, journal } = cached;
  const { children } = outlineOf(write.query);
  const inputs = givenInputs(children.map((root) => argumentsOf(root, request.variables)));

  let isWhole = true;

  function mayStore(id: string, name: string, value: unknown, whose: Whose): boolean {
    const row = resolve({ __ref: id });
    // A resolver may give a placeholder for a field of any row but the mutation's own.
    if (whose === "related" && row?.[name] !== undefined) return same(row[name], value);
    if (journal.outlives(id, name, row, value, request.sentAt)) return false;
    // It is not known which of two crossing answers is the newer, so the one on screen stays.
    if (
      journal.since(id, request.sentAt, name).some((entry) => fetchesAnew(entry, name)) &&
      !same(row?.[name], value)
    ) {
      doubted.add(`${id} ${name}`);
      return false;
    }
    if (value !== null) return true;
    const given = inputs.filter(([input]) => setsField(input, name)).map(([, each]) => each);
    const mayBeCleared = given.some((each) => typeof each === "object" || each === "");
    if (mayBeCleared || (row?.[name] == null && !given.length)) return true;
    doubted.add(`${id} ${name}`);
    return row?.[name] == null;
  }

  function sift(
    value: unknown,
    selections: Selection[],
    within: "asked" | "added",
    whose: Whose,
  ): unknown {
    if (Array.isArray(value)) return value.map((item) => sift(item, selections, within, whose));
    if (!isPlain(value) || !selections.length) return value;
    const id = identifyAliased(cache, value, selections);
    const kept = { ...value };
    for (const selection of selections) {
      const { key, name } = selection;
      const part = key.startsWith(prefix) ? "added" : within;
      if (key in value && (part === "asked" || !id || mayStore(id, name, value[key], whose))) {
        kept[key] = sift(value[key], selection.children, part, id ? "related" : whose);
        if (part === "added" && id) added.add(`${id} ${name}`);
      } else if (part === "added") {
        delete kept[key];
        isWhole = false;
      }
    }
    return kept;
  }

  const result = sift(write.result, children, "asked", "own") as Fields;
  return isWhole ? write : { ...write, result, query: withOptionalAdditions(write.query, prefix) };
}

/** A draft or a translation has its row's key, and is stored inline so that it does not land on that row. */
export function withCopiesMarked(write: Write, table: TypeTable): Write {
  const isCopy = (selection: Selection): boolean =>
    table.choosesCopy(argumentsOf(selection, write.variables));
  const outline = outlineOf(write.query);
  if (!table.facts.copies || !selects(outline, isCopy)) return write;

  function mark(value: unknown, selections: Selection[], within: "usual" | "copy"): unknown {
    if (Array.isArray(value)) return value.map((item) => mark(item, selections, within));
    if (!isPlain(value) || !selections.length) return value;
    const marked: Fields = within === "copy" ? { ...value, [OTHER_COPY]: true } : { ...value };
    for (const selection of selections)
      if (selection.key in value)
        marked[selection.key] = mark(
          value[selection.key],
          selection.children,
          isCopy(selection) ? "copy" : within,
        );
    return marked;
  }
  return { ...write, result: mark(write.result, outline.children, "usual") as Fields };
}
