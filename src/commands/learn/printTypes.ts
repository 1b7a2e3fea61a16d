// Prints what was learned of the server's input types. Rules share these, so each is printed once.
import { capital } from "../../core/conventions/names.js";
import { memo } from "../../core/model/tables.js";
import { printKey } from "../generate/code.js";
import type { LearnedFilter } from "./filterTypes.js";
import type { LearnedOrder } from "./orderTypes.js";
import { literalOf } from "./printFilter.js";

const WIDTH = 96;

const printList = (items: readonly string[] | undefined): string | undefined =>
  items?.length ? `[${items.map(literalOf).join(", ")}]` : undefined;

const entriesOf = (entries: Record<string, string | undefined>): string[] =>
  Object.entries(entries).flatMap(([key, value]) => (value ? `${printKey(key)}: ${value}` : []));

const printObject = (entries: Record<string, string | undefined>): string =>
  entriesOf(entries).length ? `{ ${entriesOf(entries).join(", ")} }` : "{}";

/** As many entries to a line as fit. */
function filled(entries: string[], indent: string): string {
  const lines = [""];
  for (const entry of entries) {
    const last = lines.length - 1;
    if (lines[last] && `${indent}${lines[last]} ${entry},`.length > WIDTH) lines.push(`${entry},`);
    else lines[last] = `${lines[last]} ${entry},`.trim();
  }
  return lines.flatMap((line) => (line ? `${indent}${line}\n` : [])).join("");
}

function printFilter({ and, or, group, plain, except, unsure, operators }: LearnedFilter): string {
  const names = Object.fromEntries(
    Object.entries({ and, or, group }).map(([key, name]) => [key, name && literalOf(name)]),
  );
  const form = entriesOf({
    ...names,
    plain: printList(plain),
    except: printList(except),
    unsure: printList(unsure),
  });
  return `where({\n${filled(form, "  ")}  operators: {\n${filled(entriesOf(operators), "    ")}  },\n})`;
}

function printOrder({ form: { fields, priority, nulls }, scalars }: LearnedOrder): string {
  const form = printObject({
    fields: printList(fields),
    priority: priority && literalOf(priority),
    nulls: nulls && literalOf(nulls),
  });
  const kinds = Object.fromEntries(
    Object.entries(scalars).map(([field, kind]) => [field, literalOf(kind)]),
  );
  return `order(${form}${Object.keys(kinds).length ? `, { scalars: ${printObject(kinds)} }` : ""})`;
}

/** The constants of one file. Equal ones share a name. */
export class Constants {
  private readonly names = new Map<string, string>();

  get declarations(): string[] {
    return [...this.names].map(([source, name]) => `const ${name} = ${source};`);
  }

  ofFilter(filter: LearnedFilter, typeName: string): string {
    return this.nameOf(printFilter(filter), `passes${capital(typeName)}`);
  }

  ofOrder(reading: LearnedOrder, typeName: string): string {
    return this.nameOf(printOrder(reading), `orderOf${capital(typeName)}`);
  }

  private nameOf(source: string, wanted: string): string {
    const isTaken = [...this.names.values()].includes(wanted);
    return memo(this.names, source, () => (isTaken ? `${wanted}${this.names.size}` : wanted));
  }
}
