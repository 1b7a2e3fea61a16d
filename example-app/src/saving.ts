// Follows the changes that the server has not answered, and tells the user of those that go wrong.
import { CombinedGraphQLErrors, makeVar } from "@apollo/client";
import { showFailure } from "./demo.ts";
import type { Article } from "./operations.ts";

/** With no answer, the server may have saved the change all the same. */
export type Outcome = "saved" | "refused" | "unknown";

/** The made-up id that each new article had at first. */
export const firstIds = new Map<string, string>();

/** A React key that stays the same when the real id comes. */
export const keyOf = ({ id }: Article): string => firstIds.get(id) ?? id;

/** The key of the article of each change that is waiting. */
export const waiting = makeVar<string[]>([]);

addEventListener("beforeunload", (event) => {
  if (waiting().length) event.preventDefault();
});

function explain(error: unknown): Outcome {
  const isOrphan = (error as { code?: string }).code === "CREATE_FAILED";
  if (!isOrphan && !CombinedGraphQLErrors.is(error)) {
    showFailure(
      "The result is unknown, since no answer came. The lists will show whether it was saved.",
    );
    return "unknown";
  }
  const cause = isOrphan ? "The article could not be created." : (error as Error).message;
  showFailure(`${cause} The change was rolled back.`);
  return "refused";
}

export async function save(article: Article, saving: Promise<unknown>): Promise<Outcome> {
  const key = keyOf(article);
  showFailure("");
  waiting([...waiting(), key]);
  const outcome = await saving.then((): Outcome => "saved", explain);
  const index = waiting().indexOf(key);
  waiting(waiting().filter((_, place) => place !== index));
  return outcome;
}
