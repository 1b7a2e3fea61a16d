// An optimistic create shows at once in its type's plain list, though that has no rule. A refetch settles it.
import { entityIn } from "../../core/apollo/stores.js";
import { OFFSETS, ORDER, PAGE_NUMBER } from "../../core/conventions/conventions.js";
import { isPageSize } from "../../core/conventions/paging.js";
import type { Received } from "../../core/directive/received.js";
import { compareLoosely } from "../../core/engine/order.js";
import type { Change, DeclaredChange } from "../../core/model/change.js";
import type { Row } from "../../core/model/row.js";
import type { Position } from "../../core/model/step.js";
import {
  asFields,
  at,
  lastOf,
  refOf,
  ROOT,
  same,
  scalarsIn,
  type Fields,
} from "../../core/model/values.js";
import { hasRule, type NamedField, type Variant } from "../../core/model/variant.js";
import type { Resolve } from "../../core/model/view.js";
import type { Cached } from "../../core/sync/extension.js";
import { isNamedFor } from "./lookups.js";

/** Whether the arguments ask for the start of the list, and test nothing. */
function isUnfiltered({ args, fetchedWith }: Variant, defaults: Fields = {}): boolean {
  const given = fetchedWith?.first ?? args;
  return (
    !!given &&
    scalarsIn(given).every(([path, value]) => {
      const name = `${lastOf(path)}`;
      const isStart =
        (OFFSETS.includes(name) && !value) || (PAGE_NUMBER.test(name) && (value as number) <= 1);
      return (
        value == null ||
        value === "" ||
        isStart ||
        isPageSize(name) ||
        path.some((key) => ORDER.test(`${key}`)) ||
        same(at(defaults, path), value)
      );
    })
  );
}

/** New rows go last in a list whose ids rise, and otherwise first. */
function guessPosition(variants: Variant[], ID: string, resolve: Resolve): Position {
  const ids = variants
    .map(({ list }) => list?.rows?.map((node) => resolve(node)?.[ID]) ?? [])
    .find(({ length }) => length > 1);
  const rises = ids?.every((id, index) => !index || compareLoosely(ids[index - 1], id) < 0);
  return { type: rises ? "BOTTOM" : "TOP" };
}

export function showInPlainList(
  change: DeclaredChange<Row>,
  cached: Cached,
  { store }: Received,
): Change<Row>[] {
  const { step, fields } = change;
  const resolve: Resolve = (value) =>
    refOf(value) ? entityIn(store, refOf(value) ?? "") : asFields(value);
  return fields.flatMap((field): Change<Row>[] => {
    const { type, path, name, of } = field;
    if (hasRule(field) || field.owner !== ROOT || !isNamedFor(name, of)) return [];

    const reaches = (variant: Variant): boolean => isUnfiltered(variant, field.defaults as Fields);
    const position =
      step.position ?? guessPosition(cached.variantsOf([field]).filter(reaches), step.ID, resolve);
    const list: NamedField = {
      type,
      path,
      name,
      owner: ROOT,
      kind: "named",
      standsFor: field,
      calls: [undefined],
    };
    return [
      {
        ...change,
        kind: "named",
        fields: [list],
        reaches,
        step: { type: "ADD", ID: step.ID, searchOperator: "ANY", position },
      },
    ];
  });
}
