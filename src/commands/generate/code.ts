// Prints values as JavaScript. Whatever comes from a schema is printed as a string, never as code.
import { isObject } from "../../core/model/values.js";

const WIDTH = 100;

/** An object with a constant spread into it, after its first entry. */
export class WithSpread {
  constructor(
    readonly entries: object,
    readonly spread: string,
  ) {}
}

export function printKey(key: string): string {
  // In a literal, that key would set the prototype.
  if (key === "__proto__") return '["__proto__"]';
  return /^[A-Za-z_]\w*$/.test(key) ? key : JSON.stringify(key);
}

/** Items between brackets: on one line if they fit, and else one to a line. */
export function printItems(
  open: string,
  items: string[],
  close: string,
  indent: string,
  separator = ",",
): string {
  if (!items.length) return open + close;
  const line = items.join(`${separator} `);
  const gap = open === "{" ? " " : "";
  if (indent.length + line.length < WIDTH - 30 && !line.includes("\n"))
    return open + gap + line + gap + close;
  return `${open}\n${items.map((item) => `${indent}  ${item}${separator}\n`).join("")}${indent}${close}`;
}

const printEntries = (object: object, indent: string): string[] =>
  Object.entries(object)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${printKey(key)}: ${printValue(value, `${indent}  `)}`);

export function printValue(value: unknown, indent = ""): string {
  if (value instanceof WithSpread) {
    const [first = "", ...rest] = printEntries(value.entries, indent);
    return printItems("{", [first, `...${value.spread}`, ...rest], "}", indent);
  }
  if (Array.isArray(value))
    return printItems(
      "[",
      value.map((item) => printValue(item, `${indent}  `)),
      "]",
      indent,
    );
  return isObject(value)
    ? printItems("{", printEntries(value, indent), "}", indent)
    : JSON.stringify(value);
}
