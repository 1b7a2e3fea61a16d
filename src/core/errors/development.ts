import { explainError } from "../../development/messages.js";

/** An error's cause and fix in full, in development. A bundler drops those texts from a production build. */
export function explanationOf(
  ...error: Parameters<typeof explainError>
): ReturnType<typeof explainError> | undefined {
  try {
    if (process.env.NODE_ENV !== "production") return explainError(...error);
  } catch {
    // With no bundler there may be no `process`, which counts as production.
  }
  return undefined;
}
