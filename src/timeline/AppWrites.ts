import { remember } from "../model/tables.js";
import { same, type Fields } from "../model/values.js";
import type { Moment } from "./Clock.js";

/** Whether the app wrote in a mutation's `update`, or anywhere else. */
export type Writer = "update" | "hand";

export interface AppWrite {
  at: Moment;
  by: Writer;
  value: unknown;
  /** The value before the app's first write. */
  base: unknown;
}

/** The fields that the app's own code has written to the root store. */
export class AppWrites {
  private readonly writes = new Map<string, AppWrite>();
  private latest: Moment = 0;

  hasWriteAfter(moment: Moment): boolean {
    return this.latest > moment;
  }

  add(id: string, before: Fields, after: Fields, by: Writer, at: Moment): void {
    this.latest = at;
    for (const [key, value] of Object.entries(after)) {
      if (value === before[key]) continue;
      const base = (this.of(id, key, before) ?? { base: before[key] }).base;
      remember(this.writes, `${id} ${key}`, { at, by, value, base });
    }
  }

  /** Whether the app has ever written the field, and so is likely to read it again. */
  has(id: string, key: string): boolean {
    return this.writes.has(`${id} ${key}`);
  }

  /** The write that gave the field the value which it has in `fields`. */
  of(id: string, key: string, fields: Fields | undefined): AppWrite | undefined {
    const write = this.writes.size ? this.writes.get(`${id} ${key}`) : undefined;
    return write && write.value === fields?.[key] ? write : undefined;
  }

  /**
   * Whether the app's value is newer than one from the server: it was written after `since`, or the
   * server still has what the app wrote over.
   */
  outlives(
    id: string,
    key: string,
    fields: Fields | undefined,
    served: unknown,
    since: Moment,
  ): boolean {
    const write = this.of(id, key, fields);
    return !!write && (write.at > since || (write.by === "hand" && same(write.base, served)));
  }
}
