import type { Parts } from "./variant.js";

/** Why a variant was patched or left alone. Each has an entry in docs/errors.md. */
export type SureReason =
  "matched" | "no-match" | "unaffected" | "current" | "repeat" | "other-type" | "not-a-list";

/** Why a variant's new value cannot be proved. Each has an entry in docs/errors.md. */
export type UnsureReason =
  | "incomplete-row"
  | "missing-field"
  | "unknown-before"
  | "unknown-count"
  | "unknown-filter"
  | "unknown-order"
  | "unknown-owner"
  | "order-contradicted"
  | "rule-contradicted"
  | "renumbered"
  | "unknown-page"
  | "page-gap"
  | "unknown-cursor"
  | "unknown-edge"
  | "unknown-args"
  | "unknown-shape"
  | "unknown-type"
  | "unreadable-key"
  | "unknown-row"
  | "unconfirmed"
  | "related"
  | "distant"
  | "unreturned"
  | "revalidate"
  | "refetch"
  | "invalidated"
  | "behind"
  | "race"
  | "conflict"
  | "not-stored"
  | "reset"
  | "too-many-rows"
  | "error";

export type Reason = SureReason | UnsureReason;

/** What stands in the way of a proof. */
export interface Doubt {
  reason: UnsureReason;
  /** The field that it is about. */
  field?: string;
}

export const PROVED = "proved";

/** The answer to one question about a variant. Only `PROVED` counts towards a sure verdict. */
export type Proof = typeof PROVED | Doubt;

export const provedIf = (condition: unknown, reason: UnsureReason): Proof =>
  condition ? PROVED : { reason };

/** The first doubt among some proofs. */
export function allOf(...proofs: Proof[]): Proof {
  for (const proof of proofs) if (proof !== PROVED) return proof;
  return PROVED;
}

/** New values for some parts of a variant, with how far they can be trusted. */
export interface Patch {
  parts?: Parts;
  proof: Proof;
}

export const NO_PATCH: Patch = { proof: PROVED };

/** What to write to a variant. */
export interface Edit {
  parts?: Parts;
  /** The custom action that replaces `parts`, if the directive has it. */
  action?: "add" | "remove";
  /** For the report: the fields by which a rule has chosen and placed the rows. */
  basis?: { filter: string[]; order: readonly { field: string }[] | undefined };
  /** Replaces the whole value. */
  value?: unknown;
  /** The variant is a lookup of a row that has been deleted, so the link must not ask for it. */
  isDeleted?: true;
}

/** A variant is sure only if each of these has been proved. */
export interface Proofs {
  /** No other change or query leaves the variant's state in doubt. */
  timing: Proof;
  /** The cache does not contradict the rule. */
  rule: Proof;
  /** Its rows, with their edges, cursors and page flags. */
  rows: Proof;
  count: Proof;
  /** The rest of its value. */
  rest: Proof;
}

declare const concluded: unique symbol;

/** The engine's answer for one variant. An unsure one may still hold the edit that is certain. */
export type Verdict =
  // The symbol keeps other files from writing a sure verdict without going through this one.
  | (Edit & { kind: "sure"; reason: SureReason; [concluded]: true })
  | (Edit & { kind: "unsure" } & Doubt);

export const unsure = ({ reason, field }: Doubt, edit?: Edit): Verdict =>
  Object.assign({}, edit, { kind: "unsure" as const, reason, field });

/** Builds a verdict from its proofs. `reason` is reported if the edit turns out to change nothing. */
export function conclude(proofs: Proofs, edit: Edit, reason: SureReason = "unaffected"): Verdict {
  const proof = allOf(proofs.timing, proofs.rule, proofs.rows, proofs.count, proofs.rest);
  if (proof !== PROVED) return unsure(proof, edit);
  return Object.assign({}, edit, { kind: "sure", reason }) as Verdict;
}

/** The verdict for a variant that the change is not about, or that has had it already. */
export const passedOver = (reason: "no-match" | "current" | "repeat" | "unaffected"): Verdict =>
  ({ kind: "sure", reason }) as Verdict;

/** The verdicts for a lookup of a row that has been deleted: where it may be null, and where it may not. */
export const EMPTIED = {
  kind: "sure",
  reason: "unaffected",
  value: null,
  isDeleted: true,
} as Verdict;
export const DELETED_ROW: Verdict = { kind: "unsure", reason: "refetch", isDeleted: true };
