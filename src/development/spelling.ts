// Development only: finds the name that a misspelled one was meant to be.

/** How many letters must be added, dropped, changed or swapped to make one name the other. */
export function editDistance(a: string, b: string): number {
  const table: number[][] = [];
  const at = (i: number, j: number): number => table[i]?.[j] ?? Infinity;
  for (let i = 0; i <= a.length; i++) {
    const row: number[] = (table[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      const changed = at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped =
        a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : Infinity;
      row[j] = Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, changed, swapped);
    }
  }
  return at(a.length, b.length);
}

/** The closest of `known` that is at most `limit` edits away, whatever the letter case. */
export function closestTo(
  name: string,
  known: readonly string[],
  limit: number,
): string | undefined {
  const distance = (other: string): number => editDistance(name.toLowerCase(), other.toLowerCase());
  return known
    .filter((other) => distance(other) <= limit)
    .sort((a, b) => distance(a) - distance(b))[0];
}
