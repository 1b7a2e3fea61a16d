/** Text from the server must not be able to end a comment or a line of the terminal. */
export const onOneLine = (text: string): string => text.replace(/[\s\p{Cc}]+/gu, " ");

/** A failure that the user can put right. Its message is one line: the cause, then the fix. */
export class GenerateError extends Error {
  constructor(cause: string, fix: string) {
    super(onOneLine(`${cause} ${fix}`));
  }
}

/** What an error from elsewhere says, as part of a sentence. */
export function reasonOf(error: unknown): string {
  const { message = String(error), cause } = error as { message?: string; cause?: unknown };
  return cause
    ? reasonOf(cause) || message
    : (message.split("\n")[0] ?? "").slice(0, 200).replace(/\.$/, "");
}
