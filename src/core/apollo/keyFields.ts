// Has the cache identify the row types that have no `id`.
import { defaultDataIdFromObject } from "@apollo/client/core";
import { DEFAULT_KEYS } from "../conventions/conventions.js";
import type { Fields } from "../model/values.js";
import type { Cache } from "./internals.js";

/** Marks an object of a result as a draft or a translation, which must not be stored as the row itself. */
export const OTHER_COPY = Symbol("other copy");

/** The app's own policy or `dataIdFromObject` comes first. An object that lacks its key is stored inline. */
export function addKeyFields({ policies, config }: Cache, keys: Record<string, string>): void {
  const appsOwn = config.dataIdFromObject === defaultDataIdFromObject ? undefined : config;
  for (const [type, key] of Object.entries(keys)) {
    if (DEFAULT_KEYS.includes(key) || policies.getTypePolicy(type).keyFn) continue;
    const keyFields = (object: Fields, context: unknown): unknown =>
      !(OTHER_COPY in object) &&
      (appsOwn?.dataIdFromObject?.(object, context) ?? (object[key] != null && [key]));
    policies.addTypePolicies({ [type]: { keyFields } });
  }
}
