import type { Registry } from "../directive/registry.js";
import { toError, type CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Report } from "../model/report.js";
import type { FieldPath, KnownList } from "../model/variant.js";
import type { SchemaRuntime } from "./extension.js";
import type { Rules } from "./rules.js";

/** A link's options, checked and with their defaults. */
export interface Settings {
  rules?: Rules;
  lists: KnownList[];
  /** In development: the keys of `lists` that say `false`. */
  ignoredLists?: string[];
  /** The fields that `lists` calls `"never"`. */
  never: FieldPath[];
  schema?: SchemaRuntime;
  addFields: boolean;
  verify?: boolean;
  mutations: Registry;
  subscriptions: Registry;
  whenUnsure: "refetch" | "keep";
  reach: "all" | "related";
  revalidate?: boolean;
  mergeRefetches?: boolean;
  temporaryIds?: boolean;
  debug?: boolean;
  onUpdate?: (report: Report) => void;
  onError?: (error: CacheUpdateError) => void;
}

export const DEFAULT_SETTINGS: Settings = {
  lists: [],
  never: [],
  addFields: true,
  mutations: {},
  subscriptions: {},
  whenUnsure: "refetch",
  reach: "all",
};

/** Hands a failure to `onError`. The operation goes on, even if `onError` throws. */
export function reportError({ onError = console.error }: Settings, thrown: unknown): void {
  try {
    onError(toError(thrown));
  } catch (error) {
    console.error(error);
  }
}

/** Runs a part of the link's own work. If that fails, `onError` is told, and the app's operation goes on. */
export function guarded<T>(settings: Settings, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    reportError(settings, error);
    return undefined;
  }
}
