// The link adds no field to a mutation that could null its result, so a rule may lack a value that it reads.
// A refetch follows anyway. Until then the row is shown by the likeliest value, which is never stored.
import type { Cache } from "../../core/apollo/internals.js";
import { identify } from "../../core/apollo/policies.js";
import { entityIn } from "../../core/apollo/stores.js";
import type { Received } from "../../core/directive/received.js";
import type { Change } from "../../core/model/change.js";
import type { Row } from "../../core/model/row.js";
import { isString } from "../../core/model/values.js";
import { hasRule } from "../../core/model/variant.js";
import { timeOf } from "../../core/conventions/spellings.js";
import type { Cached } from "../../core/sync/extension.js";
import type { TypeTable } from "../definition.js";
import { pathsReadBy } from "../needs.js";
import { givenInputs, setsField, type MutationImpact } from "./impact.js";

/** The value that the arguments give a field, as `sellerId` gives `seller`. */
function givenValueOf(
  name: string,
  type: string,
  { args }: MutationImpact,
  table: TypeTable,
  cache: Cache,
): unknown {
  const [input, value] = givenInputs(args).find(([each]) => setsField(each, name)) ?? [];
  const target = table.typeOf(type, name);
  if (!table.isComposite(target)) return input === name ? value : undefined;
  const id =
    value != null &&
    typeof value !== "object" &&
    identify(cache, { __typename: target, [table.keyFieldOf(target) ?? "id"]: value });
  return id ? { __ref: id } : undefined;
}

/** A time that nobody gave a new row is most likely that of its creation, and so later than those of the cached rows. */
function creationTimeOf(
  name: string,
  type: string,
  { idsOfType, store }: Received,
): string | undefined {
  const values = [...idsOfType(type)].flatMap((id) => entityIn(store, id)?.[name] ?? []);
  const times = values.map((value) =>
    isString(value) && timeOf(value)?.form === "instant" ? Date.parse(value) : NaN,
  );
  const latest = times.reduce((a, b) => Math.max(a, b + 1), Date.now());
  return times.length && latest ? new Date(latest).toISOString() : undefined;
}

export function withAssumedFields(
  change: Change<Row>,
  impact: MutationImpact,
  table: TypeTable,
  cached: Cached,
  received: Received,
): Change<Row> {
  if (change.kind !== "declared" || change.step.type === "REMOVE") return change;
  const isNew = change.step.type === "ADD";
  const paths = pathsReadBy(cached.variantsOf(change.fields.filter(hasRule)), table);
  const read = new Set(paths.flatMap(([name]) => name ?? []));

  function assume(row: Row): Row {
    const { type = "", key = "", fields } = row;
    const prior = received.priorOf(key);
    const likeliest = (name: string): unknown =>
      givenValueOf(name, type, impact, table, cached.cache) ??
      (isNew ? creationTimeOf(name, type, received) : prior?.[name]);
    const assumed = [...read]
      .filter((name) => !(name in fields) && table.mayNullResult(type, name))
      .map((name) => [name, likeliest(name)] as const)
      .filter(([, value]) => value !== undefined);
    return assumed.length ? { ...row, fields: { ...fields, ...Object.fromEntries(assumed) } } : row;
  }
  const rows = change.rows.map(assume);
  return sameRows(rows, change.rows) ? change : { ...change, rows, isAssumed: true };
}

const sameRows = (a: Row[], b: Row[]): boolean => a.every((row, index) => row === b[index]);
