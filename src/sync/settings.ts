import type { Registry } from "../directive/registry.js";
import { toError, type CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { Report } from "../model/report.js";
import type { DeclaredField } from "../model/variant.js";

import type { SchemaRuntime } from "./extension.js";

/** A link's options, checked and with their defaults. */
export interface Settings {
  lists: DeclaredField[];
  /** The keys of `lists` that say `false`. */
  ignoredLists: string[];
  schema?: SchemaRuntime;
  addFields: boolean;
  verify: boolean;
  mutations: Registry;
  subscriptions: Registry;
  whenUnsure: "refetch" | "keep";
  debug: boolean;
  onUpdate?: (report: Report) => void;
  onError?: (error: CacheUpdateError) => void;
}

export const DEFAULT_SETTINGS: Settings = {
  lists: [],
  ignoredLists: [],
  addFields: true,
  verify: false,
  mutations: {},
  subscriptions: {},
  whenUnsure: "refetch",
  debug: false,
};

/** Hands a failure to `onError`. The operation goes on, even if `onError` throws. */
export function reportError({ onError = console.error }: Settings, thrown: unknown): void {
  try {
    onError(toError(thrown));
  } catch (error) {
    console.error(error);
  }
}
