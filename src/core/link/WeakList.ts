interface Reference<T> {
  deref(): T | undefined;
}

/** Some engines for React Native have no `WeakRef`. An app there has one client, which may as well be held. */
const { WeakRef } = globalThis as { WeakRef?: new <T>(item: T) => Reference<T> };

/** A set that can be listed, and that keeps nothing alive: a server may use one link for many short-lived clients. */
export class WeakList<T extends object> {
  private readonly known = new WeakSet<T>();
  private references: Reference<T>[] = [];

  add(item: T): void {
    if (this.known.has(item)) return;
    this.known.add(item);
    this.references = this.references.filter((each) => each.deref());
    this.references.push(WeakRef ? new WeakRef(item) : { deref: () => item });
  }

  values(): T[] {
    return this.references.flatMap((each) => each.deref() ?? []);
  }
}
