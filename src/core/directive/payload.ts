// Which of a payload's objects are the rows?
import { isType, queryTypeOf } from "../apollo/policies.js";
import type { Selection } from "../apollo/selections.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import { rowKeyOf } from "../model/row.js";
import type { Step } from "../model/step.js";
import { memo } from "../model/tables.js";
import { asFields, isObject, ROOT, toArray, type Fields } from "../model/values.js";
import { AFTER_NOUN, DELETED, ERRORS, NEVER_A_ROW } from "../conventions/conventions.js";
import { stemOf, verbsAndNounsOf } from "../conventions/names.js";
import { roleOf, type Role } from "./authority.js";
import { listsOf } from "./fields.js";
import { givenBy } from "./given.js";
import { findIds, rootArgumentsOf } from "./ids.js";
import type { Received } from "./received.js";

/** The entities at one path of a payload. */
interface Candidate {
  path: string;
  depth: number;
  type: string;
  /** What tells its first row from other rows. */
  key: string | undefined;
  rows: Fields[];
}

/** The result of these operations seldom holds their row, so another row in it or a null says nothing. */
const namesByIdFirst = ({ type }: Step): boolean => type === "REMOVE" || type === "SET";

/** The row of a generated ADD is new, so no argument can name it. */
const mayBeNamedById = ({ type, typename, author }: Step): boolean =>
  type === "ADD" || type === "UPSERT" ? !!typename && !author : true;

/** A search of one root field's value. */
class PayloadSearch {
  readonly candidates: Candidate[] = [];
  /** Some place that could have held a row is null or empty, or holds a union's other member. */
  hasEmptyPlace = false;
  private readonly roles = new Map<unknown, Role>();

  constructor(
    private readonly step: Step,
    private readonly received: Received,
  ) {}

  /** Whether the directive is likely to mean this type. */
  prefers(type: unknown): boolean {
    const { cache, lists } = this.received;
    const { typename } = this.step;
    return typename ? isType(cache, type, typename) : listsOf(cache, lists, [type]).length > 0;
  }

  visit(values: readonly unknown[], selection: Selection, path: string, depth: number): void {
    const isRoot = ({ __typename }: Fields): boolean =>
      __typename === queryTypeOf(this.received.cache);
    const objects = values
      .filter(isObject)
      .filter((object) => this.roleOf(object) !== "error" && !isRoot(object));
    const entities = objects.filter((object) => this.isEntity(object));
    const { typename } = this.step;
    const rows = entities.filter((object) => !typename || this.prefers(object.__typename));
    const [first] = rows;
    if (first) {
      const type = first.__typename as string;
      this.candidates.push({ path, depth, rows, type, key: this.entityKeyOf(first) });
      return;
    }
    this.hasEmptyPlace ||= this.isEmpty(values, objects, selection);
    for (const child of selection.children) {
      const present = objects.filter((object) => object[child.key] !== undefined);
      if (!present.length || !child.children.length) continue;
      // Another entity's list holds the rows that are left, and not those that have gone or joined.
      if (entities.length && !this.looksInsideEntities()) continue;
      const inner = present.flatMap((object) => toArray(object[child.key]));
      if (
        ERRORS.test(child.name) &&
        !inner.some((each) => this.prefers(asFields(each)?.__typename))
      )
        continue;
      this.visit(inner, child, `${path}.${child.key}`, depth + 1);
    }
  }

  private looksInsideEntities(): boolean {
    return !namesByIdFirst(this.step) && !this.step.list;
  }

  private entityKeyOf(object: Fields): string | undefined {
    const key = rowKeyOf(this.received.normalised.nodes.get(object), this.step.ID);
    return key === ROOT ? undefined : key;
  }

  /** Payloads and edges may have ids of their own. */
  private isEntity(object: Fields): boolean {
    const isWrapper =
      this.roleOf(object) !== "row" && NEVER_A_ROW.test(object.__typename as string);
    return !!this.entityKeyOf(object) && !isWrapper;
  }

  private roleOf(object: Fields): Role {
    return memo(this.roles, object.__typename, () => roleOf(object, this.step, this.received));
  }

  private isEmpty(values: readonly unknown[], objects: Fields[], { types }: Selection): boolean {
    const { cache, hasErrors } = this.received;
    const isOtherMember = ({ __typename }: Fields): boolean =>
      types.some((type) => !isType(cache, __typename, type));
    if (objects.length) return objects.some(isOtherMember);
    // A deleted row is often null, and that does not mean that nothing happened.
    return (
      !values.length || !namesByIdFirst(this.step) || (hasErrors && this.step.type === "REMOVE")
    );
  }
}

/** The same row again, as in `{ todo, todoEdge { node } }`, or a list of its kind further in, is no alternative to it. */
const isAlternative = (other: Candidate, best: Candidate): boolean =>
  other.type !== best.type || (other.depth === best.depth && other.key !== best.key);

function search(root: Selection, step: Step, received: Received): PayloadSearch {
  const found = new PayloadSearch(step, received);
  if (root.children.length) found.visit(toArray(received.data[root.key]), root, root.key, 0);
  return found;
}

function choose(candidates: Candidate[]): Candidate | undefined {
  const [best, ...others] = candidates.sort((a, b) => a.depth - b.depth);
  const alternatives = best ? others.filter((other) => isAlternative(other, best)) : [];
  if (!best || !alternatives.length) return best;
  const names = [best, ...alternatives].map(({ path, type }) => `${path} (${type})`);
  throw new CacheUpdateError("AMBIGUOUS_ROW", names.join(", "));
}

/** The entities of `step.typename` under one root field, if it has any. */
export const findEntities = (
  root: Selection,
  step: Step,
  received: Received,
): Fields[] | undefined => choose(search(root, step, received).candidates)?.rows;

/** The row type that the root field's own names give. Other entities in its payload are only related. */
function namedTypeOf(
  root: Selection,
  step: Step,
  { candidates }: PayloadSearch,
  { lists }: Received,
): string | undefined {
  // A create or an edit that returns an entity itself returns its row, whatever it is called.
  if (step.type !== "REMOVE" && candidates[0]?.depth === 0) return undefined;
  const fields = step.type === "REMOVE" ? root.children : [];
  const deleted = fields.map(({ name }) => DELETED.exec(name)?.[1]).find(Boolean);
  const noun = deleted ?? verbsAndNounsOf(root.name)[0]?.[1].replace(AFTER_NOUN, "") ?? "";
  const types = [...candidates.map(({ type }) => type), ...lists.map(({ of }) => of)];
  return types.find((type) => stemOf(type) === stemOf(noun)) ?? deleted;
}

/** A payload's entity is not the row that was deleted or edited if the arguments give another id. */
function contradictsArguments(
  { depth, rows }: Candidate,
  root: Selection,
  step: Step,
  received: Received,
): boolean {
  if (!depth || step.type === "ADD" || step.type === "UPSERT") return false;
  const id = rootArgumentsOf(root, received)[step.ID];
  const isOther = (row: Fields): boolean => `${row[step.ID] as string}` !== `${id as string}`;
  return id != null && typeof id !== "object" && rows.every(isOther);
}

/** The rows under one root field: its entities, or else what `findIds` gives. */
export function findRows(root: Selection, step: Step, received: Received): unknown[] {
  const isSet = step.type === "SET" && step.typename;
  // A row of the same type in a SET's payload may be the value of one of its fields.
  const inPayload = isSet && findIds(isSet, root, step, received, "payload");
  if (inPayload) return inPayload;
  const found = search(root, step, received);
  const type = step.typename ?? namedTypeOf(root, step, found, received);
  const fitting = found.candidates.filter(({ rows }) =>
    rows.some(({ __typename }) =>
      type ? isType(received.cache, __typename, type) : found.prefers(__typename),
    ),
  );
  const best = choose(type || fitting.length ? fitting : found.candidates);
  if (best && (type || !contradictsArguments(best, root, step, received))) return best.rows;

  const isEmpty = !best && found.hasEmptyPlace;
  const ids =
    type && mayBeNamedById(step)
      ? findIds(type, root, step, received, isEmpty ? "payload" : "all")
      : undefined;
  if (ids ?? isEmpty) return ids ?? [];
  throw new CacheUpdateError("NO_ROW", root.name, mayBeNamedById(step) ? type : undefined);
}

/** The row or rows that a step means, as the user would see them. */
export function resultOf(step: Step, roots: Selection[], received: Received): unknown {
  if (step.mutationResult !== undefined) return givenBy(step, received);
  const rows = roots.flatMap((root) => findRows(root, step, received));
  return rows.length === 1 && !Array.isArray(received.data[roots[0]?.key ?? ""]) ? rows[0] : rows;
}
