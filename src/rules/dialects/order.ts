// An order input of any of the usual forms.
import { withChecks } from "../../development/checks.js";
import { plainOf } from "../../core/conventions/names.js";
import type { SortKey } from "../../core/model/rule.js";
import { isPlain, isString, toArray, type Fields } from "../../core/model/values.js";
import { readOptions, sqlOrder, type DialectOptions } from "./options.js";

/** What is known of one server's order inputs. */
export interface OrderForm {
  /** The fields that an enum value names in capitals, where lower case does not give the field's own spelling. */
  fields?: readonly string[];
  /** Which key comes first, where each has a number beside its direction. Without it, several such keys are unsure. */
  priority?: "highest-first" | "lowest-first";
  /** Where a null sorts among the values. Without it, its place is unsure. */
  nulls?: "smallest" | "largest";
}

type Key = SortKey & { priority?: number };

const DIRECTION = /^(asc|desc)(?:ending)?(?:_?nulls_?(first|last))?$/i;
const NULLS = /^(?:nulls_?)?(first|last)$/i;
/** As in `-rank`, `rank:desc` and `RANK_DESC`. */
const TEXT_KEY = /^([+-]?)([\w.]+?)(?:[_: ]((?:asc|desc)\w*))?$/i;

export function directionOf(word: unknown): Pick<SortKey, "direction" | "nulls"> | undefined {
  const [, direction, nulls] = (isString(word) && DIRECTION.exec(word)) || [];
  return direction
    ? ({ direction: direction.toUpperCase(), nulls: nulls?.toUpperCase() } as SortKey)
    : undefined;
}

function fieldNamed(word: string, { fields = [] }: OrderForm): string {
  if (/[a-z]/.test(word)) return word;
  return fields.find((field) => plainOf(field) === plainOf(word)) ?? word.toLowerCase();
}

function keyOfText(text: string, form: OrderForm): Key | undefined {
  const [, sign, name, word] = TEXT_KEY.exec(text.trim()) ?? [];
  const direction = word
    ? directionOf(word)
    : { direction: sign === "-" ? ("DESC" as const) : ("ASC" as const) };
  return name && direction ? { field: fieldNamed(name, form), ...direction } : undefined;
}

/** The values of `{ field: RANK, direction: DESC }`, or of what `field` has in `{ rank: { direction: desc, priority: 1 } }`. */
function keyOfValues(values: unknown[], form: OrderForm, field?: string): Key | undefined {
  const [direction, ...others] = values.flatMap((value) => directionOf(value) ?? []);
  const nulls = values.flatMap((value) => (isString(value) && NULLS.exec(value)?.[1]) || []);
  const priority = values.find((value) => typeof value === "number");
  const rest = values.filter(
    (value) => !directionOf(value) && !NULLS.test(String(value)) && value !== priority,
  );
  const name = field ?? (isString(rest[0]) ? fieldNamed(rest[0], form) : undefined);
  if (!name || !direction || others.length || rest.length !== (field ? 0 : 1)) return undefined;
  return {
    field: name,
    ...direction,
    nulls: (nulls[0]?.toUpperCase() as SortKey["nulls"]) ?? direction.nulls,
    priority,
  };
}

const givenIn = (input: Fields): [string, unknown][] =>
  Object.entries(input).filter(([, value]) => value != null);

function keysOfObject(input: Fields, form: OrderForm): (Key | undefined)[] {
  const entries = givenIn(input);
  const whole = keyOfValues(
    entries.map(([, value]) => value),
    form,
  );
  if (whole) return [whole];
  const keys = entries.map(([field, value]) => {
    if (!isPlain(value)) return keyOfValues([value], form, field);
    // An object with no priority in it may be a relation, whose own field has the direction.
    const key = keyOfValues(
      givenIn(value).map(([, each]) => each),
      form,
      field,
    );
    return key?.priority !== undefined ||
      Object.keys(value).some((name) => /^(dir|sort|order)/i.test(name))
      ? key
      : undefined;
  });
  if (keys.length < 2) return keys;
  // Apollo sorts an object's keys, so only distinct priorities say which comes first.
  const priorities = new Set(keys.flatMap((key) => key?.priority ?? []));
  if (!form.priority || priorities.size < keys.length) return [undefined];
  const sign = form.priority === "lowest-first" ? 1 : -1;
  return keys.sort((a, b) => sign * ((a?.priority ?? 0) - (b?.priority ?? 0)));
}

function keysIn(item: unknown, form: OrderForm): (Key | undefined)[] {
  if (isString(item)) return item.split(",").map((text) => keyOfText(text, form));
  return isPlain(item) ? keysOfObject(item, form) : [undefined];
}

function withNulls(key: Key | undefined, { nulls }: OrderForm): Key | undefined {
  if (!key || key.nulls || !nulls) return key;
  return { ...key, nulls: (nulls === "largest") === (key.direction === "DESC") ? "FIRST" : "LAST" };
}

/**
 * Makes the reader of an order input: `"-rank"`, `"rank:desc"`, `RANK_DESC`, `{ rank: desc }`,
 * `{ field: rank, direction: DESC }` or `{ rank: { direction: desc, priority: 1 } }`, alone or in an array.
 * With no input it gives `usual`, or else `defaultOrder`. Anything else is unsure.
 * @example
 * ```ts
 * const keysOf = order({ nulls: "largest" });
 * const rule = { of: "Todo", sort: (args) => keysOf(args.sort, [{ field: "id" }]) };
 * ```
 */
export function order(
  form: OrderForm = {},
  options: DialectOptions = {},
): (input: unknown, usual?: readonly SortKey[]) => readonly SortKey[] | undefined {
  withChecks((checks) => checks.checkDialect(options));
  const columns = readOptions(options);
  return (input, usual = options.defaultOrder) => {
    const keys = toArray(input ?? []).flatMap((item) => keysIn(item, form));
    return keys.length
      ? sqlOrder(
          keys.map((key) => withNulls(key, form)),
          columns,
        )
      : usual;
  };
}
