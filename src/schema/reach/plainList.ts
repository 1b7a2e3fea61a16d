// An optimistic create shows at once in its type's plain list, though that has no rule. A refetch settles it.
import { fieldNameOf } from "../../apollo/keys.js";
import type { Selection } from "../../apollo/selections.js";
import { entityIn } from "../../apollo/stores.js";
import type { Received } from "../../directive/received.js";
import type { Change, DeclaredChange } from "../../model/change.js";
import type { Row } from "../../model/row.js";
import type { Position } from "../../model/step.js";
import {
  asFields,
  at,
  lastOf,
  refOf,
  ROOT,
  same,
  scalarsIn,
  toArray,
  type Fields,
} from "../../model/values.js";
import { hasRule, type KnownList, type NamedField, type Variant } from "../../model/variant.js";
import type { Resolve } from "../../model/view.js";
import { compareLoosely } from "../../rules/compare.js";
import { OFFSETS, ORDER, PAGE_NUMBER } from "../../rules/conventions.js";
import { isPageSize } from "../../rules/paging.js";
import type { Cached } from "../../sync/extension.js";
import type { TypeTable } from "../definition.js";
import { watchedSelections } from "../needs.js";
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

function hasAll(fields: Fields | undefined, selections: Selection[], resolve: Resolve): boolean {
  return selections.every(({ name, children, node }) => {
    const key = Object.keys(fields ?? {}).find((each) => fieldNameOf(each) === name);
    if (key === undefined) return name === "__typename" || !!node.directives?.length;
    return toArray(fields?.[key]).every(
      (value) => !children.length || value === null || hasAll(resolve(value), children, resolve),
    );
  });
}

/** A row that lacks a field would make its list's query incomplete, and so take it off the screen. */
export function canShow(
  nodes: unknown[],
  { of, name }: KnownList,
  resolve: Resolve,
  { cache }: Cached,
  table: TypeTable,
): boolean {
  const shown = watchedSelections(of, new Set([name]), cache, table).flatMap(
    ({ children }) => children,
  );
  return nodes.every((node) => hasAll(resolve(node), shown, resolve));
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
  table: TypeTable,
  { store }: Received,
): Change<Row>[] {
  const { step, rows, fields } = change;
  const resolve: Resolve = (value) =>
    refOf(value) ? entityIn(store, refOf(value) ?? "") : asFields(value);
  return fields.flatMap((field): Change<Row>[] => {
    const { type, path, name, of } = field;
    if (hasRule(field) || field.owner !== ROOT || !isNamedFor(name, of)) return [];
    if (
      !canShow(
        rows.map(({ node }) => node),
        field,
        resolve,
        cached,
        table,
      )
    )
      return [];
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
