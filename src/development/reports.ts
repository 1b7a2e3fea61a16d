// The words of a report, and how `debug` prints it.
import type { Selection } from "../core/apollo/selections.js";
import { entityIn, topStoreOf } from "../core/apollo/stores.js";
import { rowsOf } from "../core/model/change.js";
import type { Report, VariantReport } from "../core/model/report.js";
import { fieldsBefore } from "../core/model/row.js";
import type { Step } from "../core/model/step.js";
import { memo } from "../core/model/tables.js";
import type { Fields } from "../core/model/values.js";
import type { Outcome } from "../core/patch/workspace.js";
import type { Resolved } from "../core/sync/operations.js";
import type { TrackedCache } from "../core/sync/TrackedCache.js";
import { explainReason } from "./messages.js";
import { summariseOutcome } from "./sentences.js";

export function explainOutcome(
  entry: VariantReport,
  { variant, verdict, change }: Outcome,
  { cache }: TrackedCache,
): Pick<VariantReport, "detail"> {
  const about = verdict.kind === "sure" ? undefined : verdict.field;
  const rows = change ? rowsOf(change) : [];
  function fieldsOf(id: string): Fields {
    const row = rows.find(({ key }) => key === id);
    return { ...(row && fieldsBefore(row)), ...entityIn(topStoreOf(cache), id), ...row?.fields };
  }
  const summary = summariseOutcome({ ...entry, variant, edit: verdict, change, about, fieldsOf });
  return { detail: `${summary}\n${explainReason(entry.reason, about)}` };
}

/** The keys of the root fields that were taken for failures, by a result's data. */
const failures = new WeakMap<object, Set<string>>();

export function noteFailure(data: Fields, { key }: Selection, { author }: Step): void {
  if (!author) memo(failures, data, () => new Set<string>()).add(key);
}

/** `isMeant` chooses among the values of the root fields that were taken for failures. */
export function explainFailure(
  { data = {} }: Pick<Resolved, "data">,
  isMeant: (value: unknown) => boolean = () => true,
): Pick<Report, "detail"> {
  const failed = [...(failures.get(data) ?? [])].filter((key) => isMeant(data[key]));
  if (!failed.length) return {};
  return {
    detail: `The result of ${failed.join(" and ")} was taken for a failure, so its directive did nothing. If such a result is a success, say so with \`when\`, as in when: () => true.`,
  };
}

export function printReport({ operationName = "", optimistic, variants, detail }: Report): void {
  const touched = variants.filter(({ action }) => action !== "unchanged");
  const others = variants.length - touched.length;
  const lines = [
    `cacheUpdate: ${operationName}${optimistic ? " (optimistic)" : ""}`,
    ...(detail ? [detail] : []),
    ...touched.flatMap((entry) => entry.detail?.split("\n")[0] ?? []),
    ...(others ? [`${others} ${others === 1 ? "list was" : "lists were"} not affected.`] : []),
  ];
  console.log(lines.join("\n  "));
  if (touched.length)
    console.table(
      touched.map((entry) => ({
        ...entry,
        args: JSON.stringify(entry.args),
        detail: entry.detail?.split("\n")[1],
      })),
    );
}
