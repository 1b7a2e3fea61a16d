import type { Fields } from "../core/model/values.js";
import type { Staleness } from "../core/sync/refetch/StaleFields.js";
import type { Settings } from "../core/sync/settings.js";
import { isCheck } from "./verify/answers.js";
import { warn, type AppliedResult } from "./warn.js";

export const warnOfLoop = ({ settings, cause }: Staleness): void =>
  warn(
    settings,
    `the app sends ${cause.name} each time that the link refetches, which sets off the next refetch. While it does, those come once a minute. Send it only when the user has changed something, or add mutations: { ${cause.name}: false }.`,
  );

/** A later link may well send the requests of `verify` in a way of their own, which is no fault of the app's merging. */
export function warnOfRefusal(settings: Settings, error: unknown, context: Fields): void {
  if (isCheck(context)) return;
  warn(
    settings,
    `merged refetches were refused (${String((error as Partial<Error> | null)?.message).split("\n")[0]}), so their queries are now refetched one by one. If only known documents are allowed, turn mergeRefetches off.`,
  );
}

/** Apollo Client 3 does not give a link its client, and some options do nothing without one. */
export function warnOfMissingClient({ tracked, operation: { settings } }: AppliedResult): void {
  const option = settings.reach === "related" ? "reach" : settings.revalidate && "revalidate";
  if (option && !tracked.client)
    warn(
      settings,
      `\`${option}\` cannot work, since the link has no client to send queries with. On Apollo Client 3, call link.attach(client).`,
    );
}

export function warnOfOutdatedModule({ operation: { settings } }: AppliedResult): void {
  if (settings.schema?.isOutdated)
    warn(
      settings,
      "the schema module is from an earlier release, and says nothing of views, computed fields or drafts. It works, but it is safer to run `generate` again.",
    );
}
