// A row that lacks a field which a query shows would take that whole query off the screen, so it is not listed.
import type { Draft } from "../apollo/Draft.js";
import type { Watch } from "../apollo/internals.js";
import { asCached, keyOfRequest, watchedRequests } from "../apollo/readers.js";
import { outlineOf, selectionsNamed, type Selection } from "../apollo/selections.js";
import { Shown, type ShownField } from "../apollo/shownFields.js";
import { memo } from "../model/tables.js";
import { withValueAt } from "../model/values.js";
import { nameOf, type List, type Parts, type Variant } from "../model/variant.js";
import type { Resolve } from "../model/view.js";
import type { Workspace } from "../patch/workspace.js";
import type { Readers } from "./refetch/Readers.js";

/** A quick test by names alone, which nearly every row passes. Failing it proves nothing. */
function hasPlainly(selections: Selection[], value: unknown, resolve: Resolve): boolean {
  if (Array.isArray(value)) return value.every((item) => hasPlainly(selections, item, resolve));
  const fields = selections.length ? resolve(value) : undefined;
  return (
    !fields ||
    selections.every(
      ({ name, children }) =>
        fields[name] !== undefined && hasPlainly(children, fields[name], resolve),
    )
  );
}

/** The variant's value with no rows but some new ones. */
function valueWith(
  rows: unknown[],
  { value, list }: Variant,
  { edges }: Parts,
  resolve: Resolve,
): unknown {
  const { paths } = list as List;
  const newEdges = edges?.filter((edge) => rows.includes(resolve(edge)?.node));
  const withRows = paths.rows ? withValueAt(resolve(value), paths.rows, rows) : resolve(value);
  return paths.edges ? withValueAt(withRows, paths.edges, newEdges) : withRows;
}

/** Gives the test of whether a variant's queries could show some new rows. Those on screen come first. */
export function rowCheckFor(draft: Draft, readers: Readers): Workspace["canShow"] {
  const { cache, resolve } = draft;
  const selections = new Map<string, Selection[]>();
  const walks = new Map<string, Shown>();
  const selectionsOf = (name: string): Selection[] =>
    memo(selections, name, () =>
      [...readers.documents()].flatMap((query) => selectionsNamed(outlineOf(query).children, name)),
    );

  function showing(watches: Watch[], name: string): [Shown, ShownField][] {
    return watches.flatMap((watch) => {
      const shown = memo(
        walks,
        keyOfRequest(cache, watch),
        () => new Shown(draft, asCached(cache, watch)),
      );
      const field = shown.fields.find((each) => each.name === name);
      return field ? [[shown, field]] : [];
    });
  }

  return (variant, rows, parts) => {
    const value = valueWith(rows, variant, parts, resolve);
    if (
      selectionsOf(variant.field.name).every(({ children }) => hasPlainly(children, value, resolve))
    )
      return true;
    const watched = showing(watchedRequests(cache), nameOf(variant));
    const all = watched.length
      ? watched
      : showing(
          readers.fetched().map(({ request }) => request),
          nameOf(variant),
        );
    return all.every(([shown, field]) => shown.couldShow(field, value));
  };
}
