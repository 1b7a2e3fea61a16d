// Finds the cached variants of a list field.
import { isObject, refOf, type Fields } from "../model/values.js";
import type { ListField, Variant } from "../model/variant.js";
import { readList, type IsRow } from "../conventions/shape.js";
import type { Draft } from "./Draft.js";
import { hasArguments, readKey, type ParsedKeys, type StoreKey } from "./keys.js";
import { hasKeyArgs, isType, joinsPages } from "./policies.js";
import type { ShownField } from "./shownFields.js";

/** An object on the way from the owner to the list. */
interface Holder {
  fields: Fields | undefined;
  /** The nearest entity, and the store keys from there. */
  id: string;
  trail: string[];
  /** A field on the way here has arguments. */
  nested: boolean;
}

/** Calls `visit` for each of the holder's values of one field. */
function eachValue(
  { fields }: Holder,
  name: string,
  keys: ParsedKeys,
  visit: (storeKey: string, key: StoreKey, value: unknown) => void,
): void {
  for (const storeKey in fields) {
    if (!storeKey.startsWith(name)) continue;
    const key = readKey(keys, storeKey);
    const value = fields[storeKey];
    if (key.field === name && value !== undefined) visit(storeKey, key, value);
  }
}

function descend(holder: Holder, name: string, draft: Draft, keys: ParsedKeys): Holder[] {
  const holders: Holder[] = [];
  eachValue(holder, name, keys, (storeKey, { args }, value) => {
    if (!isObject(value)) return;
    const id = refOf(value);
    holders.push({
      fields: draft.resolve(value),
      id: id ?? holder.id,
      trail: id ? [] : [...holder.trail, storeKey],
      nested: holder.nested || !args || Object.keys(args).length > 0,
    });
  });
  return holders;
}

const isNoRow: IsRow = () => false;

function variantsIn<Field extends ListField>(
  holder: Holder,
  field: Field,
  owner: string,
  draft: Draft,
  keys: ParsedKeys,
): Variant<Field>[] {
  const { name, rule } = field;
  const type = holder.fields?.__typename as string;
  const keyed = hasKeyArgs(draft.cache, type, name);
  const variants: Variant<Field>[] = [];
  const of = "of" in field ? field.of : undefined;
  const isRow: IsRow | undefined = of
    ? (row) => isType(draft.cache, row.__typename, of)
    : undefined;

  function coverage({ form }: StoreKey, value: unknown): Variant["key"] {
    if (form === "connection") return "joining";
    if (keyed && field.kind !== "value" && joinsPages(draft.cache, type, name, of && value))
      return "joining";
    return keyed || form ? "partial" : "complete";
  }

  eachValue(holder, name, keys, (storeKey, key, value) => {
    // An entity's arrays are its own fields, so without a rule none of them is taken for the rows.
    const list =
      field.kind === "value"
        ? undefined
        : readList(
            value,
            draft.resolve,
            rule?.shape,
            isRow ?? (refOf(value) ? isNoRow : undefined),
          );
    variants.push({
      field,
      owner,
      id: holder.id,
      path: (holder.trail.length ? [...holder.trail, storeKey] : [storeKey]) as [string],
      value,
      // Under `keyArgs`, what looks like a connection's name is the text of a key function.
      args: keyed && key.form === "connection" ? undefined : key.args,
      bare: key.bare,
      key: coverage(key, value),
      nested: holder.nested || (!rule?.shape?.rows && !!list?.paths.rows?.some(hasArguments)),

      holderType: type,
      list,
      fetchedWith: undefined,
      freshness: "before",
    });
  });
  return variants;
}

/** The variant that a query shows. */
export function variantAt(
  { id, path, holder, call }: ShownField,
  field: ListField,
  draft: Draft,
  keys: ParsedKeys,
): Variant | undefined {
  const fields = { __typename: holder.__typename, [call.storeKey]: holder[call.storeKey] };
  return variantsIn(
    { fields, id, trail: path.slice(0, -1), nested: false },
    field,
    id,
    draft,
    keys,
  )[0];
}

/** Every cached variant of a field on the entity `owner`. */
export function findVariants<Field extends ListField>(
  field: Field,
  owner: string,
  draft: Draft,
  keys: ParsedKeys,
): Variant<Field>[] {
  let holders: Holder[] = [{ fields: draft.entity(owner), id: owner, trail: [], nested: false }];
  for (const name of field.path.slice(0, -1))
    holders = holders.flatMap((holder) => descend(holder, name, draft, keys));
  const found = holders.map((holder) => variantsIn(holder, field, owner, draft, keys));
  return ([] as Variant<Field>[]).concat(...found);
}
