// Drives `verify` on the fake clock.
import { settle } from "./app";

export async function findingsOf({ link }) {
  let isDone = false;
  const findings = link.findings().finally(() => (isDone = true));
  while (!isDone) await settle();
  return findings;
}

/** The object that printed source stands for. */
export const evaluate = (source) => new Function(`return (${source});`)();

export const staleOf = ({ stale }) => stale.map(({ after, field }) => `${after} ${field}`).sort();
