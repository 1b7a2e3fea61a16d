// The change that a SET makes: which rows it is about, and the values for their fields.
import type { Cache } from "../apollo/internals.js";
import { fieldNameOf } from "../apollo/keys.js";
import { toStored } from "../apollo/normalise.js";
import { identify, keyFieldsOf, storeKeyOf } from "../apollo/policies.js";
import type { Selection } from "../apollo/selections.js";
import { entityIn } from "../apollo/stores.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import type { SetChange } from "../model/change.js";
import type { Row } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isObject, pick, refOf, ROOT, toArray, type Fields } from "../model/values.js";
import type { SetField } from "../model/variant.js";
import { DEFAULT_KEYS } from "../conventions/conventions.js";
import { givenBy } from "./given.js";
import { identityOf } from "./ids.js";
import { findRows } from "./payload.js";
import { valueFor, type Received } from "./received.js";

/** A value, with the name and perhaps the one variant of the field that it is for. */
type Value = Pick<SetField, "name" | "value" | "storeKey">;

/** One object of a result, such as a root field's payload. */
interface Payload {
  root: Selection;
  value: unknown;
}

export const isKeyField = (name: string, type: unknown, { ID }: Step, cache: Cache): boolean =>
  ["__typename", ID, ...keyFieldsOf(cache, type)].includes(name);

/** The fields that a payload selects. An alias stands for the row's field if the row has none by the real name. */
function valuesOfPayload({ root, value }: Payload, row: Fields, received: Received): Value[] {
  const { cache, store, normalised, variables, hasErrors, storage } = received;
  const node = normalised.nodes.get(value);
  const id = refOf(node) ?? "";
  // The store's values come first, since it may parse scalars.
  const stored =
    (storage === "stored" && entityIn(store, id)) || normalised.entities.get(id) || node;
  const names = Object.keys(row).map(fieldNameOf);
  return root.children.flatMap(({ key, name, node: field }) => {
    if (isObject(value) && value[key] === undefined) return [];
    const given = stored?.[storeKeyOf(cache, stored.__typename, field, variables)];
    const target =
      !names.includes(name) && names.includes(key)
        ? { name: key, storeKey: key }
        : { name, storeKey: storeKeyOf(cache, row.__typename, field, variables) };
    return { ...target, value: hasErrors ? (given ?? undefined) : given };
  });
}

class SetBuilder {
  readonly rows: Row[] = [];
  readonly fields: SetField[] = [];
  readonly given = new Map<string, Fields>();

  constructor(
    private readonly step: Step,
    private readonly received: Received,
  ) {}

  /** `named` is a row, a bare id, or an object with an id. What else the user has put in it is written too. */
  addRow(named: unknown, payload: Payload | undefined): void {
    const { step, received } = this;
    const object = isObject(named) ? named : { [step.ID]: named };
    const type = (step.typename ?? object.__typename) as string;
    const key = type === "Query" ? ROOT : this.cacheIdOf(object, type);
    if (!key) return;
    const row = entityIn(received.store, key) ?? { __typename: type };
    const built = step.mutationResult === undefined || refOf(object) ? {} : object;
    const values = this.valuesFor(row, built, payload).filter(
      ({ name }) =>
        key === ROOT ||
        !(isKeyField(name, type, step, received.cache) || DEFAULT_KEYS.includes(name)),
    );
    for (const value of values)
      this.fields.push({
        kind: "named",
        type,
        owner: key,
        path: [value.name],
        calls: [],
        ...value,
      });
    const fields = Object.fromEntries(
      values.map((each) => [each.storeKey ?? each.name, each.value]),
    );
    this.rows.push({
      id: `${(row[step.ID] ?? object[step.ID] ?? key) as string}`,
      key,
      type,
      fields,
    });
  }

  private cacheIdOf(object: Fields, type: string | undefined): string | undefined {
    const { ID } = this.step;
    const { cache, normalised } = this.received;
    const stored = object.__typename === type ? normalised.nodes.get(object) : undefined;
    const known = refOf(stored ?? object);
    if (known) return known;
    if (!type) throw new CacheUpdateError("NO_IDENTITY", "__typename");
    const identity = object[ID] == null ? object : identityOf(type, object[ID], ID, this.received);
    const id = identify(cache, { ...identity, __typename: type });
    if (!id && object[ID] == null) throw new CacheUpdateError("NO_IDENTITY", ID);
    return id;
  }

  private valuesFor(row: Fields, built: Fields, payload: Payload | undefined): Value[] {
    const { step, received } = this;
    const stated = step.fields && (valueFor(step.fields, received) as Fields);

    const given = pick(stated ?? built, (name) => (stated ?? built)[name] !== undefined);
    const selected = payload && !stated ? valuesOfPayload(payload, row, received) : [];
    return [
      ...selected.filter(({ name }) => !(name in given)),
      ...Object.keys(given).map((name) => ({ name, value: this.stored(given[name]) })),
    ];
  }

  private stored(value: unknown): unknown {
    const { cache, normalised } = this.received;
    return toStored(
      cache,
      value,
      (each) => normalised.nodes.get(each),
      (id, fields) => this.given.set(id, fields),
    );
  }
}

/** A mutation of several rows may answer with a payload for each. */
const payloadsOf = (root: Selection, { data }: Received): Payload[] =>
  (root.children.length ? toArray(data[root.key]) : [data[root.key]]).map((value: unknown) => ({
    root,
    value,
  }));

export function setChange(step: Step, roots: Selection[], received: Received): SetChange<Row> {
  const builder = new SetBuilder(step, received);
  const payloads = roots.flatMap((root) => payloadsOf(root, received));
  if (step.typename === "Query") builder.addRow({}, payloads[0]);
  else if (step.mutationResult !== undefined) {
    const payload = payloads.length === 1 ? payloads[0] : undefined;
    for (const named of toArray(givenBy(step, received) ?? [])) builder.addRow(named, payload);
  } else
    for (const payload of payloads) {
      const { root, value } = payload;
      for (const named of findRows(root, step, { ...received, data: { [root.key]: value } }))
        builder.addRow(named, payload);
    }
  const { rows, fields, given } = builder;
  return { kind: "set", step, source: received.source, rows, fields, given, result: undefined };
}
