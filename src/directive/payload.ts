// Which of a payload's objects are the rows?
import { ROOT } from "../apollo/internals.js";
import { isType } from "../apollo/policies.js";
import type { Selection } from "../apollo/selections.js";
import { CacheUpdateError } from "../errors/CacheUpdateError.js";
import { keyOf } from "../model/row.js";
import type { Step } from "../model/step.js";
import { isObject, toArray, type Fields } from "../model/values.js";
import { listsOf } from "./fields.js";
import type { Received } from "./received.js";
import { isErrorMember } from "./success.js";

/** The entities at one path of a payload. */
interface Candidate {
  path: string;
  depth: number;
  type: string;
  /** What tells its first row from other rows. */
  key: string | undefined;
  rows: Fields[];
}

/** A search of one root field's value. */
class PayloadSearch {
  readonly candidates: Candidate[] = [];
  /** Some place that could have held a row is null or empty, or holds a union's other member. */
  hasEmptyPlace = false;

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
    const objects = values
      .filter(isObject)
      .filter((object) => !isErrorMember(object) && object.__typename !== "Query");
    const rows = objects.filter((object) => this.isRow(object));
    const [first] = rows;
    if (first) {
      const type = first.__typename as string;
      this.candidates.push({ path, depth, rows, type, key: this.keyOf(first) });
      return;
    }
    this.hasEmptyPlace ||= this.isEmpty(values, objects, selection);
    for (const child of selection.children) {
      const present = objects.filter((object) => object[child.key] !== undefined);
      if (!present.length || !child.children.length || /^(user)?errors$/i.test(child.name))
        continue;
      const inner = present.flatMap((object) => toArray(object[child.key]));
      this.visit(inner, child, `${path}.${child.key}`, depth + 1);
    }
  }

  private keyOf(object: Fields): string | undefined {
    const key = keyOf(this.received.normalised.nodes.get(object), this.step.ID);
    return key === ROOT ? undefined : key;
  }

  /** Payloads and edges may have ids of their own. */
  private isRow(object: Fields): boolean {
    const type = object.__typename as string;
    return !!this.keyOf(object) && (this.prefers(type) || !/(Payload|Edge)$/.test(type));
  }

  private isEmpty(values: readonly unknown[], objects: Fields[], { types }: Selection): boolean {
    const { cache, hasErrors } = this.received;
    const isOtherMember = ({ __typename }: Fields): boolean =>
      types.some((type) => !isType(cache, __typename, type));
    if (objects.length) return objects.some(isOtherMember);
    // A deleted row is often null, and that does not mean that nothing happened.
    return !values.length || this.step.type !== "REMOVE" || hasErrors;
  }
}

/** The same row again, as in `{ todo, todoEdge { node } }`, or a list of its kind further in, is no rival. */
const isRival = (other: Candidate, best: Candidate): boolean =>
  other.type !== best.type || (other.depth === best.depth && other.key !== best.key);

/** The rows under one root field. */
export function findRows(root: Selection, step: Step, received: Received): Fields[] {
  const search = new PayloadSearch(step, received);
  if (root.children.length) search.visit(toArray(received.data[root.key]), root, root.key, 0);
  const preferred = search.candidates.filter(({ rows }) =>
    rows.some(({ __typename }) => search.prefers(__typename)),
  );
  const pool = (preferred.length ? preferred : search.candidates).sort((a, b) => a.depth - b.depth);
  const [best] = pool;
  if (!best && search.hasEmptyPlace) return [];
  if (!best) throw new CacheUpdateError("NO_ROW", root.name);
  const rivals = pool.filter((other) => isRival(other, best));
  if (!rivals.length) return best.rows;
  const names = [best, ...rivals].map(({ path, type }) => `${path} (${type})`);
  throw new CacheUpdateError("AMBIGUOUS_ROW", names.join(", "));
}
