// Works out which rows are deleted, in an app that may have no directive to say so. A server may answer their lookups with an error.
import { entityIn } from "../../core/apollo/stores.js";
import { stemOf, verbsAndNounsOf } from "../../core/conventions/names.js";
import { remember } from "../../core/model/tables.js";
import { refOf, ROOT } from "../../core/model/values.js";
import type { Burst } from "./Burst.js";
import { isAlike, itemsOf, rowIdOf } from "./compare.js";
import type { ServerState } from "./ServerState.js";

/** Whether a name such as `deletePost` says that a row of the type is deleted. */
export const saysDeletion = (name: string, type: unknown): boolean =>
  verbsAndNounsOf(name).some(
    ([verb, noun]) => verb === "REMOVE" && stemOf(noun) === stemOf(String(type)),
  );

function isListedIn({ fields, resolve }: ServerState, id: string): boolean {
  return [...fields.values()].some(({ value }) =>
    itemsOf(value).some((item) => rowIdOf(item, resolve) === id),
  );
}

/** The store keys of the root fields that ask for one row by their arguments, with that row's cache id. */
function lookupsIn({ fields }: ServerState): [storeKey: string, id: string][] {
  return [...fields.values()].flatMap(({ owner, path: [root], value }) => {
    const id = refOf(value);
    return owner === ROOT && id && root?.node.arguments?.length ? [[root.storeKey, id]] : [];
  });
}

export class DeletedRows {
  /** The deleted rows' cache ids, by the store keys of their lookups. */
  private readonly lookups = new Map<string, string>();

  lookupsInDoubt(burst: Burst): Set<string> {
    const { namedRows } = burst;
    const named = lookupsIn(burst.before).filter(([, id]) => namedRows.has(id));
    return new Set([...this.lookups.keys(), ...named.map(([storeKey]) => storeKey)]);
  }

  /** `answers` has all that was asked for since the burst, but for the lookups in doubt. */
  lookupsOfDeleted(burst: Burst, answers: ServerState): Set<string> {
    const { namedRows } = burst;
    for (const [storeKey, id] of lookupsIn(burst.before))
      if (namedRows.has(id) && this.seemsDeleted(id, burst)) remember(this.lookups, storeKey, id);
    for (const [storeKey, id] of this.lookups)
      if (answers.entities.has(id)) this.lookups.delete(storeKey);
    return new Set(this.lookups.keys());
  }

  private seemsDeleted(id: string, { before, changes, state }: Burst): boolean {
    if (!entityIn(state.root, id)) return true;
    const type = before.entities.get(id)?.__typename;
    const isEdited = [...changes].some(({ result }) => {
      const returned = Object.entries(result?.entities.get(id) ?? {});
      return returned.some(
        ([key, value]) => !isAlike(before.entities.get(id)?.[key] ?? value, value),
      );
    });
    return (
      [...changes].some(({ name }) => saysDeletion(name, type)) ||
      (!isEdited && isListedIn(before, id))
    );
  }
}
