// A lookup and a to-one field are lists of at most one row.
import type { Row } from "../../model/row.js";
import { all, lastOf, own, refOf, scalarsIn, type Maybe } from "../../model/values.js";
import type { DeclaredField, Variant } from "../../model/variant.js";
import { EMPTIED, unsure, type Verdict } from "../../model/verdict.js";
import type { Resolve } from "../../model/view.js";
import { equalValues } from "../../rules/compare.js";
import {
  BARE_ID_NAMES,
  BY_KEY,
  ID_ENDING,
  idNamesOf,
  KEYS,
  NODE_ID,
  PICK,
  PLAIN_WORDS,
} from "../../rules/conventions.js";
import { plainOf, stemOf, wordsOf } from "../../rules/names.js";
import type { TypeGraph } from "../TypeGraph.js";
import { DISTANT, isSelf, maySetValue, namesNoType, RELATED, relationOf } from "./related.js";
import {
  oneToOnesTaken,
  relationsSetOn,
  setsAny,
  type Writing,
  type WrittenRow,
} from "./writes.js";

/** Unlike `RELATED`, it does not bring back the page of a deleted row. */
const POSSIBLE = /* @__PURE__ */ unsure({ reason: "refetch" });

/** Whether a field's name is just that of a type, as in `findPost`, `allPosts` or `post_by_pk`. */
export const isNamedFor = (name: string, type: string): boolean =>
  [
    name,
    wordsOf(name)
      .filter((word) => !PLAIN_WORDS.test(word))
      .join(""),
  ].some((each) => stemOf(each) === stemOf(type));

/** The arguments that a lookup is given, by their own names. */
const keysAsked = ({ args }: Variant): [name: string, value: unknown][] =>
  scalarsIn(args ?? {}).flatMap(([path, value]): [string, unknown][] =>
    value == null ? [] : [[`${lastOf(path)}`, value]],
  );

function isByKey(variant: Variant<DeclaredField>): boolean {
  const { name, rule } = variant.field;
  const asked = keysAsked(variant);
  const ownNames = [...BARE_ID_NAMES, ...idNamesOf(plainOf(rule.of)), plainOf(NODE_ID)];
  return (
    asked.length > 0 &&
    (isNamedFor(name.replace(BY_KEY, ""), rule.of) ||
      asked.some(([key]) => ownNames.includes(plainOf(key))))
  );
}

/** Whether a row has the key that a lookup asks for. */
const hasKey = (variant: Variant, { fields }: Row): Maybe =>
  all(
    keysAsked(variant).map(([name, wanted]) => {
      const value = own(fields, name);
      if (value == null) return value === null ? false : undefined;
      return `${value as string}` === `${wanted as string}` || equalValues(value, wanted);
    }),
  );

/** A lookup by a key, after an operation whose rows are not known. */
function decideByGuess(variant: Variant, types: string[], writing: Writing): Verdict | undefined {
  const { near, changed, mentioned, picked, args } = writing;
  const id = refOf(variant.value);
  const asked = keysAsked(variant);
  const isAmong = (all: Set<string>): boolean =>
    namesNoType(writing) || types.some((type) => all.has(type));
  if (id) {
    const mayLoseKey = mentioned.has(id) && !asked.some(([name]) => ID_ENDING.test(name));
    const mayBeInBulk = isAmong(changed) && !types.some((type) => picked.has(type));
    return mayLoseKey || mayBeInBulk ? POSSIBLE : undefined;
  }
  const given = scalarsIn(args).map(([, each]) => `${each as string}`);
  if (isAmong(changed) && asked.some(([, key]) => given.includes(`${key as string}`)))
    return RELATED;
  return isAmong(near) ? POSSIBLE : undefined;
}

function decideByKey(
  variant: Variant<DeclaredField>,
  writing: Writing,
  graph: TypeGraph,
): Verdict | undefined {
  const { value, field } = variant;
  const id = refOf(value);
  const types = graph.withMembers(field.rule.of);
  const asked = keysAsked(variant);

  if (id && writing.gone.includes(id))
    return writing.knowledge === "rows" &&
      graph.table.facts.nullable?.includes(field.path.join("."))
      ? EMPTIED
      : POSSIBLE;
  if (writing.knowledge !== "rows") return decideByGuess(variant, types, writing);
  const setsKey = asked.some(([name]) => !KEYS.includes(name) && setsAny(writing, name));
  // A hand-written server may work a slug out from a title.
  const mayGainKey = !graph.table.facts.isFamily && !asked.some(([name]) => ID_ENDING.test(name));
  const rows = writing.rows.filter(
    ({ type = "", verb }) => types.includes(type) && verb !== "REMOVE",
  );
  const mayEnterOrLeave = (row: WrittenRow): boolean => {
    const has = hasKey(variant, row);
    const isHeld = row.key === id;
    return has === undefined
      ? (isHeld || !id) && (setsKey || (!id && (row.verb !== "MOVE" || mayGainKey)))
      : has !== isHeld;
  };
  // A delete may take other rows with it.
  if (
    id &&
    !rows.length &&
    types.some(
      (type) => writing.changed.has(type) && !writing.rows.some((row) => row.type === type),
    )
  )
    return POSSIBLE;
  return rows.some(mayEnterOrLeave) ? RELATED : undefined;
}

/** A field of Query that is no list. */
export function decideLookup(
  variant: Variant<DeclaredField>,
  writing: Writing,
  graph: TypeGraph,
  resolve: Resolve,
): Verdict | undefined {
  const { value, field } = variant;
  const id = refOf(value);
  if (Array.isArray(value)) return undefined;
  if (!graph.isQueryable(field.rule.of))
    return maySetValue(field, writing, graph) ? RELATED : undefined;
  if (isByKey(variant)) return decideByKey(variant, writing, graph);
  if (id && writing.gone.includes(id)) return POSSIBLE;
  if (!field.path.some(isSelf) && !isNamedFor(field.name, field.rule.of))
    return unsure({ reason: relationOf(variant, writing, graph, resolve) });

  // It stays the same row, unless there was none, or the operation may be a sign-in or a checkout.
  const isNamed = graph.withMembers(field.rule.of).some((type) => writing.changed.has(type));
  if (writing.knowledge === "rows") return isNamed && value === null ? RELATED : undefined;
  if (namesNoType(writing) || (isNamed && (value === null || !writing.mentioned.size)))
    return RELATED;
  return writing.source === "mutation" ? DISTANT : undefined;
}

/** The to-one fields of rows that an operation may have changed, each with a test of its variants. */
export function findToOnes(
  writing: Writing,
  graph: TypeGraph,
): Map<DeclaredField, (variant: Variant) => boolean> {
  const found = new Map<DeclaredField, (variant: Variant) => boolean>();
  const { rows, gone, knowledge } = writing;
  for (const type of writing.changed) {
    const own = rows.filter((row) => row.type === type);
    const set = relationsSetOn(type, writing, graph);
    const mayAppear =
      knowledge !== "rows" || own.some(({ verb }) => verb === "ADD" || verb === "UPSERT");
    for (const field of graph.toOnesTo(type)) {
      const backs = set.filter(
        (name) =>
          graph.targetOf(type, name) === field.type &&
          !(type === field.type && name === field.name),
      );
      const picks = wordsOf(field.name).some((word) => PICK.test(word));
      // On a known family, a new row fills no other row's field unless it names that row.
      const fillsNull =
        mayAppear &&
        type !== field.type &&
        (!graph.table.facts.isFamily || knowledge === "inferred");
      const mayName = (owner: string): boolean =>
        backs.some(
          (name) =>
            !own.length ||
            own.some(
              ({ fields }) => fields[name] !== null && (refOf(fields[name]) ?? owner) === owner,
            ),
        );
      if (!picks && !fillsNull && !backs.length && !gone.length) continue;
      found.set(field, ({ owner, value }) => {
        const id = refOf(value) ?? "";
        if (Array.isArray(value) || gone.includes(owner)) return false;
        const isMoved = backs.length > 0 && own.some(({ key }) => key === id);
        return (
          picks || gone.includes(id) || isMoved || mayName(owner) || (fillsNull && value === null)
        );
      });
    }
  }
  for (const field of oneToOnesTaken(writing, graph))
    found.set(field, ({ value }) => value !== null);
  return found;
}
