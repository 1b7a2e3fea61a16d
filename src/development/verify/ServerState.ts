// What the server has answered, field by field, in the form that the store would hold it.
import type { FieldNode } from "graphql";
import { variablesOf, type Write } from "../../core/apollo/internals.js";
import { hasKeyArgs, joinsPages, queryTypeOf, storeKeyOf } from "../../core/apollo/policies.js";
import { outlineOf, plainArgumentsOf, type Selection } from "../../core/apollo/selections.js";
import { identifyAliased } from "../../core/apollo/storedFields.js";
import { serialized } from "../../core/apollo/stores.js";
import { defaultPage } from "../../core/conventions/paging.js";
import { readList } from "../../core/conventions/shape.js";
import {
  asFields,
  isInline,
  isObject,
  isString,
  refOf,
  ROOT,
  sameItems,
  type Fields,
} from "../../core/model/values.js";
import { nameOf, type List, type Place } from "../../core/model/variant.js";
import type { TrackedCache } from "../../core/sync/TrackedCache.js";

/** One field on the way from an entity to a value. */
export interface PathField {
  type: string;
  node: FieldNode;
  storeKey: string;
  args: Fields;
  variables: Fields;
}

/** How a list's rows are loaded. */
export interface Paging {
  /** `"joined"` has several pages by now, and `"growing"` may get more. */
  kind: "plain" | "growing" | "joined";
  direction: "forwards" | "backwards";
}

/** A scalar, a reference, an array, or an object without an id. The fields of that object are listed apart from it. */
export interface AnsweredField {
  /** Tells it from every other field, and from itself under other arguments. */
  id: string;
  /** Its `id`, with the root field that led to it. One resolver may give a placeholder for a field that another works out. */
  name: string;
  /** The nearest entity, and the fields that lead here from there. */
  owner: string;
  path: PathField[];
  value: unknown;
  /** What a directive calls it, such as `"Post.likeCount"`. The parts of a list's wrapper have the wrapper's. */
  key: string;
  /** The arguments of the fields that `key` names. */
  args: Fields;
  part: "value" | "rows" | "count" | "other";
  /** For a wrapper's part: the name of the part that has the rows. */
  rowsName?: string;
  paging: Paging;
  /** The names that the link has for this field, and for those that the query passes on its way here. */
  places: string[];
}

/** Where a walk over an answer is. Inside an array, an object without an id has no `path`. */
interface Position {
  rootField?: string;
  owner: string;
  path: PathField[] | undefined;
  places: string[];
}

const placeOf = (id: string, path: PathField[]): Place => ({
  id,
  path: path.map(({ storeKey }) => storeKey) as [string],
});

const idOf = (owner: string, path: PathField[]): string =>
  JSON.stringify([owner, ...path.map(({ storeKey, args }) => [storeKey, args])]);

const isLocal = ({ node }: Selection): boolean =>
  !!node.directives?.some(({ name }) => name.value === "client");

/** The name of one field of one type, whichever row has it. */
export const columnOf = ({ path }: AnsweredField): string =>
  [path[0]?.type, ...path.map(({ node }) => node.name.value)].join(".");

/** The fields of some answers that the server gave with no change between them. */
export class ServerState {
  readonly fields = new Map<string, AnsweredField>();
  readonly entities = new Map<string, Fields>();

  constructor(private readonly tracked: TrackedCache) {}

  readonly resolve = (value: unknown): Fields | undefined => {
    const id = refOf(value);
    return id ? this.entities.get(id) : asFields(value);
  };

  /** Gives the answer's own fields. */
  add(answer: Write): AnsweredField[] {
    const { cache } = this.tracked;
    const walk = new AnswerWalk(this, this.tracked, variablesOf(cache, answer));
    const root = { ...answer.result, __typename: queryTypeOf(cache) };
    walk.visitObject(root, outlineOf(answer.query).children, { owner: ROOT, path: [], places: [] });
    for (const field of walk.fields) this.fields.set(field.name, field);
    return walk.fields;
  }
}

class AnswerWalk {
  readonly fields: AnsweredField[] = [];

  constructor(
    private readonly state: ServerState,
    private readonly tracked: TrackedCache,
    private readonly variables: Fields,
  ) {}

  visitObject(object: Fields, selections: Selection[], at: Position): Fields {
    const { variables, tracked } = this;
    const type = object.__typename as string;
    const stored: Fields = { __typename: type };
    for (const selection of selections) {
      const { key, name, node } = selection;
      if (object[key] === undefined || name === "__typename" || isLocal(selection)) continue;
      const storeKey = storeKeyOf(tracked.cache, type, node, variables);
      const args = plainArgumentsOf(selection, variables);
      const path = at.path && [...at.path, { type, node, storeKey, args, variables }];
      const places = path ? [...at.places, nameOf(placeOf(at.owner, path))] : at.places;
      const { rootField = name } = at;
      const firstInside = this.fields.length;
      const value = this.visitValue(object[key], selection, { ...at, rootField, path, places });
      stored[storeKey] = serialized(tracked.cache, { __typename: type, [storeKey]: value })[
        storeKey
      ];
      if (!path) continue;
      const inside = this.fields.slice(firstInside);
      this.addField(this.fieldAt({ ...at, rootField, places }, path, stored[storeKey]), inside);
    }
    return stored;
  }

  private visitValue(value: unknown, selection: Selection, at: Position): unknown {
    const { children } = selection;
    if (!children.length) return value;
    if (Array.isArray(value))
      return value.map((item) => this.visitValue(item, selection, { ...at, path: undefined }));
    if (!isObject(value)) return value;
    const id = identifyAliased(this.tracked.cache, value, children);
    const stored = this.visitObject(value, children, id ? { ...at, owner: id, path: [] } : at);
    if (!id) return stored;
    this.state.entities.set(id, { ...this.state.entities.get(id), ...stored });
    return { __ref: id };
  }

  private fieldAt(
    { owner, rootField, places }: Position,
    path: PathField[],
    value: unknown,
  ): AnsweredField {
    const args = Object.assign({}, ...path.map((each) => each.args)) as Fields;
    const id = idOf(owner, path);
    const type = owner === ROOT ? "Query" : path[0]?.type;
    return {
      id,
      name: `${rootField} ${id}`,
      owner,
      path,
      value,
      key: [type, ...path.map(({ node }) => node.name.value)].join("."),
      args,
      part: Array.isArray(value) ? "rows" : "value",
      paging: this.pagingOf(owner, path, args),
      places,
    };
  }

  private pagingOf(owner: string, path: PathField[], args: Fields): Paging {
    const { cache, state } = this.tracked;
    const joined = state.pages.of(placeOf(owner, path))?.joined;
    if (joined) return { kind: "joined", direction: joined.direction };
    const grows = path.some(
      ({ type, node: { name }, args: own }) =>
        Object.keys(own).length > 0 &&
        hasKeyArgs(cache, type, name.value) &&
        joinsPages(cache, type, name.value),
    );
    return {
      kind: grows ? "growing" : "plain",
      direction: defaultPage(args)?.fromEnd ? "backwards" : "forwards",
    };
  }

  /** `inside` has the fields that were found in its value. */
  private addField(field: AnsweredField, inside: AnsweredField[]): void {
    const { value, owner } = field;
    if (!isInline(value)) return void this.fields.push(field);
    const list = readList(value, this.state.resolve);
    const parts = inside.filter(
      (each) =>
        each.owner === owner &&
        each.path[field.path.length - 1] === field.path[field.path.length - 1],
    );
    if (list) nameAfterWrapper(parts, field, list);
    this.fields.push({ ...field, value: { __typename: value.__typename } });
  }
}

/** A directive names a list by its wrapper. An object that only groups lists, each with its own arguments, is none. */
function nameAfterWrapper(parts: AnsweredField[], wrapper: AnsweredField, { paths }: List): void {
  const below = ({ path }: AnsweredField): PathField[] => path.slice(wrapper.path.length);
  const partAt = (keys: readonly string[] = []): AnsweredField | undefined =>
    parts.find((part) =>
      sameItems(
        below(part).map(({ storeKey }) => storeKey),
        keys,
      ),
    );
  const rows = partAt(paths.edges ?? paths.rows);
  if (!rows || below(rows).some(({ node }) => node.arguments?.length)) return;
  const hasCursor = parts.some(({ value }) => isString(value));
  const { kind, direction } = wrapper.paging;
  const paging: Paging = { kind: kind === "plain" && hasCursor ? "growing" : kind, direction };
  for (const each of parts) {
    const part = each === rows ? "rows" : each === partAt(paths.count) ? "count" : "other";
    Object.assign(each, {
      key: wrapper.key,
      args: wrapper.args,
      rowsName: rows.name,
      paging,
      part,
    });
  }
}
