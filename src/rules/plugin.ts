// The rules, as the core sees them.
import type { Widen } from "../core/directive/changes.js";
import type { Change } from "../core/model/change.js";
import type { Row } from "../core/model/row.js";
import type { Step } from "../core/model/step.js";
import type { SentChange } from "../core/sync/operations.js";
import type { Rules } from "../core/sync/rules.js";
import type { TrackedCache } from "../core/sync/TrackedCache.js";
import { cachedIn } from "../core/sync/workspaces.js";
import { afterResult } from "./afterResult.js";
import { changesAfterSet, declaredChanges } from "./changes/declared.js";
import { dependentsOf } from "./changes/lists.js";
import { markBehind } from "./missedEdits.js";
import { patchByRules } from "./patch.js";
import { correctJoinedPage } from "./racedPage.js";
import { withRuleWarnings } from "./warnings/index.js";
import { forRules } from "./workspace.js";

/** The lists that follow a SET are patched by a step that the link has written. */
const comesFromSet = (change: Change<Row>): boolean =>
  change.kind === "set" ||
  ((change.kind === "unsure" ? change.search : change.step) as Step | undefined)?.author === "set";

function widen({ settings, extension }: SentChange, tracked: TrackedCache): Widen {
  const bySchema = settings.schema?.widen(cachedIn(tracked, settings.lists), extension);
  return (changes, entry, received) => {
    // A SET says all, so nothing else is refetched for it.
    const others = changes.filter((change) => !comesFromSet(change));
    const checked = [
      ...others,
      ...(withRuleWarnings((warnings) => warnings.misnamedLists(others, received)) ?? []),
    ];
    return [...changes.filter(comesFromSet), ...(bySchema?.(checked, entry, received) ?? checked)];
  };
}

export const rules: Rules = {
  changesOf: declaredChanges,
  changesAfterSet,
  dependentsOf,
  widen,
  patch: (change, workspace, lists, { state }) =>
    patchByRules(change, forRules(workspace, state), lists),
  beforeResult: markBehind,
  afterResult,
  beforeRefetch: (...args) => withRuleWarnings((warnings) => warnings.testRules(...args)),
  afterRacedPage: correctJoinedPage,
};
