/** A wait this long is for work that nobody is waiting for, so it does not keep a Node process alive. */
const BACKGROUND_MS = 2000;

/** Calls `run` after a while. Gives a function that cancels the call. */
export function later(ms: number, run: () => void): () => void {
  const timer = setTimeout(run, ms);
  if (ms >= BACKGROUND_MS) (timer as { unref?(): void }).unref?.();
  return () => clearTimeout(timer);
}

/** The code that awaits a mutation has its turn first, and so has a timer that it sets, as React does to unmount. */
export function afterCallersTurn(run: () => void): void {
  later(0, () => later(0, run));
}
