// A field's `read` policy stands between the store and what a query shows.
import type { FieldNode } from "graphql";
import { memo } from "../model/tables.js";
import { refOf, withValueAt, type Fields } from "../model/values.js";
import { storedRowsOf, type List } from "../model/variant.js";
import { valueAt, type Resolve } from "../model/view.js";
import type { Draft } from "./Draft.js";
import type { Cache, FieldPolicy } from "./internals.js";

/** More rows than a page is likely to have. */
const MANY = 1000;

const slicers = new WeakMap<FieldPolicy, boolean>();

/** Whether the field's `read` shows only a page of what is stored. It is tried once, on a long list. */
export function slicesPages(
  cache: Cache,
  { type, name, args }: { type: string; name: string; args: Fields },
  value: unknown,
  list: List | undefined,
  resolve: Resolve,
): boolean {
  const policy = cache.policies.getFieldPolicy(type, name);
  const path = list?.paths.edges ?? list?.paths.rows;
  const item = storedRowsOf(list)?.find(Boolean);
  if (!policy?.read || !path || !item) return false;
  return memo(slicers, policy, () => {
    const long = withValueAt(resolve(value) ?? value, path, Array<unknown>(MANY).fill(item));
    const options = {
      args,
      variables: args,
      fieldName: name,
      storeFieldName: name,
      storage: {},
      canRead: () => true,
      isReference: refOf,
      readField: (field: string, from: unknown) => resolve(from)?.[field],
    };
    try {
      return (valueAt(resolve, policy.read?.(long, options), path) as unknown[]).length !== MANY;
    } catch {
      // What it shows cannot be told.
      return true;
    }
  });
}

/** The value that a query would get for one field of a stored object or a reference, through its `read` function. */
export function readWithArguments(
  { cache, store }: Draft,
  from: unknown,
  { type, node, variables }: { type: string; node: FieldNode; variables: Fields },
): unknown {
  const field = { typename: type, fieldName: node.name.value, field: node, variables, from };
  return cache.policies.readField(field, { store, variables });
}
