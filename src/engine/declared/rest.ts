// Accounts for the parts of a value that are neither rows nor counts.
import { isObject, lastOf, same, type Fields } from "../../model/values.js";
import type { OtherPart } from "../../model/variant.js";
import { PROVED, type Proof } from "../../model/verdict.js";
import { LIMITS, OFFSETS, PAGE_NUMBER, PAGE_SIZE } from "../../rules/conventions.js";
import type { Window } from "../../rules/paging.js";
import type { Subject } from "./subject.js";

const hasArgument = (args: Fields, name: string, value: unknown): boolean =>
  Object.entries(args).some(([key, given]) =>
    isObject(given) ? hasArgument(given, name, value) : key === name && same(given, value),
  );

/** Whether a part says no more than which page this is. */
function echoesPaging(name: string, value: unknown, { offset, limit }: Window): boolean {
  const page = offset && offset / limit;
  if (LIMITS.includes(name) || PAGE_SIZE.test(name)) return value === limit;
  if (PAGE_NUMBER.test(name)) return value === page + 1;
  return OFFSETS.includes(name) && value === offset;
}

function isAccountedFor({ path, value }: OtherPart, { variant, reading }: Subject): boolean {
  const name = lastOf(path) ?? "";
  const text = `${path.join(".")}.`;
  return (
    !!variant.field.rule.shape?.fixed?.some((fixed) => text.startsWith(`${fixed}.`)) ||
    (value !== undefined && hasArgument(reading.args, name, value)) ||
    (!!reading.window && echoesPaging(name, value, reading.window))
  );
}

/** A part that nobody has accounted for may depend on any row. */
export function proveRest(subject: Subject): Proof {
  const { list } = subject.variant;
  if (!list) return { reason: "unknown-shape" };
  const unknown = list.others.find((part) => !isAccountedFor(part, subject));
  return unknown ? { reason: "unknown-shape", field: unknown.path.join(".") } : PROVED;
}
