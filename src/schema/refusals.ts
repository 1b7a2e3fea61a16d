// A server may refuse a field that its schema has: it is forbidden, hidden by a router, or not in a safelist.
import type { DocumentNode } from "graphql";
import { refusalIn, textOfErrors } from "../core/apollo/failures.js";
import type { Cache } from "../core/apollo/internals.js";
import { outlineOf } from "../core/apollo/selections.js";
import { memo } from "../core/model/tables.js";
import { asFields } from "../core/model/values.js";
import { SIGNED_OUT } from "../core/conventions/conventions.js";

/** What one cache's server has refused. */
interface Refused {
  fields: Set<string>;
  /** The documents that must be sent as written, and those that fail either way. */
  documents: WeakMap<DocumentNode, "as-written" | "fails">;
}

const byCache = new WeakMap<Cache, Refused>();

export const refusedBy = (cache: Cache): Refused =>
  memo(byCache, cache, () => ({ fields: new Set<string>(), documents: new WeakMap() }));

/** The text of the errors for which a request may be sent again. A mutation may be only if none of it was run. */
function errorsOf(answer: unknown, document: DocumentNode): string | undefined {
  const errors = asFields(answer)?.errors;
  const mayRunTwice =
    outlineOf(document).kind === "query" && Array.isArray(errors) && errors.length;
  return mayRunTwice ? textOfErrors(errors) : refusalIn(answer);
}

/** Follows one request that has added fields, and remembers what sending it as written shows. */
export class Refusal {
  /** The text of the errors that had the request sent again. */
  private errors: string | undefined;

  constructor(
    private readonly document: DocumentNode,
    private readonly added: ReadonlySet<string>,
    private readonly refused: Refused,
  ) {}

  get isSentAsWritten(): boolean {
    return this.errors !== undefined;
  }

  /** Whether the request should be sent again. */
  check(answer: unknown): boolean {
    const text = errorsOf(answer, this.document);
    if (this.errors !== undefined) {
      if (text !== undefined || asFields(answer)?.data) this.learn(this.errors, text);
      return false;
    }
    if (text === undefined) return false;
    const failsAnyway =
      this.refused.documents.get(this.document) === "fails" &&
      outlineOf(this.document).kind === "query";
    if ((failsAnyway || SIGNED_OUT.test(text)) && !this.namedIn(text).length) return false;
    this.errors = text;
    return true;
  }

  private namedIn(text: string): string[] {
    const quoted = new Set(text.split(/\\?["'`.]/));
    return [...this.added].filter(
      (name) =>
        name !== "__typename" &&
        [...quoted].some((part) => part === name || part.endsWith(`_${name}`)),
    );
  }

  private learn(extended: string, asWritten: string | undefined): void {
    const still = this.namedIn(asWritten ?? "");
    const fields = this.namedIn(extended).filter((name) => !still.includes(name));
    for (const name of fields) this.refused.fields.add(name);
    if (!fields.length)
      this.refused.documents.set(this.document, asWritten === undefined ? "as-written" : "fails");
  }
}
