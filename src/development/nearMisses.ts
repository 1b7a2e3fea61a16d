import type { Outline } from "../core/apollo/selections.js";
import { closestTo } from "./spelling.js";
import { memo } from "../core/model/tables.js";
import { own, type Fields } from "../core/model/values.js";
import type { Settings } from "../core/sync/settings.js";
import { warn } from "./warn.js";

/** The registry keys that some operation has had as its name, and that are therefore real. */
const matched = new WeakMap<Settings, Set<string>>();

/** A name and its plural are likely to be two real operations. */
const isPluralOf = (a: string, b: string): boolean => a === `${b}s` || b === `${a}s`;

export function warnOfNearMisses(settings: Settings, outline: Outline, context: Fields): void {
  if ("cacheUpdate" in context && context.cacheUpdate !== undefined) return;
  const misspelled = closestTo(
    "cacheUpdate",
    Object.keys(context).filter((key) => key !== "cacheUpdate"),
    2,
  );
  if (misspelled)
    warn(
      settings,
      `context.${misspelled} is ignored, so no list is updated. Did you mean context.cacheUpdate?`,
    );

  const option = outline.kind === "mutation" ? "mutations" : "subscriptions";
  const registry = settings[option];
  const names = [outline.name ?? [], outline.children.map(({ name }) => name)].flat();
  const real = memo(matched, settings, () => new Set<string>());
  const found = names.filter((name) => own(registry, name) !== undefined);
  for (const name of found) real.add(name);
  for (const name of found.length ? [] : names) {
    const others = Object.keys(registry).filter((key) => !real.has(key) && !isPluralOf(key, name));
    const key = closestTo(name, others, 1);
    if (key)
      warn(
        settings,
        `${name} has no directive, so no list is updated. Is "${key}" in ${option} meant to be "${name}"? If not, add ${name}: false.`,
      );
  }
}
