// What `verify` says. Whatever comes from the server is quoted, so that it cannot pass for a line of the warning.
import { soleKeyOf } from "../../core/apollo/keys.js";
import type { UncheckedReason } from "../../core/model/findings.js";
import { isInline, refOf, ROOT } from "../../core/model/values.js";
import type { Difference } from "./Burst.js";
import { MAX_QUERIES } from "./Checker.js";
import { itemsOf, rowIdOf } from "./compare.js";
import { columnOf, type AnsweredField } from "./ServerState.js";

const MAX_VALUE_LENGTH = 60;

const quoted = (value: unknown): string =>
  JSON.stringify(value, (_, each: unknown) => (typeof each === "bigint" ? `${each}` : each));

const plainOrQuoted = (text: string): string => (/^[\w.=-]+$/.test(text) ? text : quoted(text));

/** `Post:31` reads "Post 31". */
function rowText(id: string): string {
  const [type = "", ...rest] = id.split(":");
  return [type, soleKeyOf(id)?.value ?? rest.join(":")]
    .filter(Boolean)
    .map(plainOrQuoted)
    .join(" ");
}

function valueText(value: unknown): string {
  const id = refOf(value);
  if (id) return rowText(id);
  if (isInline(value)) return `a ${plainOrQuoted(String(value.__typename))}`;
  const text = quoted(value);
  return text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}...` : text;
}

function rowsDetail(cached: string[], served: string[]): string {
  const index = served.findIndex((id, at) => id !== cached[at]);
  const [ours, theirs] = [cached[index < 0 ? served.length : index], served[index]];
  // A page fills up at its end when it loses a row.
  const isExtra = !theirs || cached.includes(theirs) || index === served.length - 1;
  if (ours && !served.includes(ours) && isExtra)
    return `the cache has ${rowText(ours)}, and the server does not`;
  const place =
    index === 0 ? "first" : index === served.length - 1 ? "last" : `at position ${index + 1}`;
  return `the server has ${rowText(theirs ?? "")} ${place}, and the cache does not`;
}

export function detailOf({ after, cached }: Difference): string {
  const [ours = [], theirs = []] = [cached, after.value].map((value) =>
    itemsOf(value).map((item) => rowIdOf(item)),
  );
  const hasIds =
    Array.isArray(cached) && Array.isArray(after.value) && [...ours, ...theirs].every(Boolean);
  if (hasIds && ours.join() !== theirs.join())
    return rowsDetail(ours as string[], theirs as string[]);
  if (after.part === "rows" && itemsOf(after.value).some(isInline))
    return `the server's ${theirs.length} items differ from the cache's ${ours.length}`;
  const part =
    after.part === "count" || after.part === "other"
      ? ` for ${columnOf(after).split(".").pop()}`
      : "";
  return `the server has ${valueText(after.value)}${part}, and the cache has ${valueText(cached)}`;
}

/** Such as "`feed(limit: 10)`" or "`likeCount` of Post 3". */
export function fieldText({ key, args, owner }: AnsweredField): string {
  const pairs = Object.entries(args).map(([name, value]) => `${name}: ${quoted(value)}`);
  const call =
    key.split(".").slice(1).map(plainOrQuoted).join(".") +
    (pairs.length ? `(${pairs.join(", ")})` : "");
  return owner === ROOT ? `\`${call}\`` : `\`${call}\` of ${rowText(owner)}`;
}

export function uncheckedText(reason: Exclude<UncheckedReason, "overlapped">): string {
  switch (reason) {
    case "failed":
      return "a query failed. Its fields are checked again after the next change";

    case "over-limit":
      return `the cache has over ${MAX_QUERIES} queries, and only the latest are asked for`;
    case "unknown-before":
      return "a field is wrong that may have been wrong before. Reload, and make the change again";
    case "no-client":
      return "the link had no client to send queries with. On Apollo Client 3, call link.attach(client)";
  }
}
