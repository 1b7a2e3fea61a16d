// Finds GraphQL in source code, without running it. A JavaScript parser would be many times the size of this package.
import type { Part } from "./files.js";
import { parsePart } from "./sdl.js";

const SOURCE_FILE = /\.([cm]?[jt]sx?|vue|svelte|astro)$/i;
/** What comes before a template that is marked as GraphQL. */
const TAG = /(\b(gql|graphql)\s*(<[^`]*>)?\s*\(?|\/\*\s*graphql\s*\*\/)\s*$/i;
/** How a template that is not marked must start. */
const DEFINITION =
  /^\s*(#graphql|(#.*\s+|"""[^]*?"""\s*)*((extend\s+)?(type|input|enum|interface)\s+\w+[^{}`]*\{|scalar\s+\w+\s*(\n|@|$)|(schema|query|mutation|subscription|fragment)\b[^{}`]*\{))/;
const COMMENTED_OUT = /^\s*(\/\/|\/?\*(?!.*\*\/))/;

interface Template {
  /** Its text, with each `${…}` as it was written. */
  pieces: ({ text: string } | { expression: string })[];
  end: number;
}

function endOfExpression(source: string, start: number): number {
  let depth = 0;
  for (let at = start; at < source.length; at++) {
    if (source[at] === "{") depth++;
    if (source[at] === "}" && !--depth) return at;
  }
  return source.length;
}

function readTemplate(source: string, open: number): Template {
  const pieces: Template["pieces"] = [];
  const token = /\\([^])|`|\$\{|[^\\`$]+|\$/y;
  token.lastIndex = open + 1;
  for (let match; (match = token.exec(source));) {
    const [text, escaped] = match;
    if (text === "`") return { pieces, end: match.index };
    if (text === "${") {
      const end = endOfExpression(source, match.index);
      pieces.push({ expression: source.slice(token.lastIndex, end).trim() });
      token.lastIndex = end + 1;
    } else pieces.push({ text: escaped === "n" || escaped === "t" ? " " : (escaped ?? text) });
  }
  return { pieces, end: source.length };
}

/** A constant of the same file that holds plain text is filled in. Any other is a document, and is found by itself. */
function textOf({ pieces }: Template, source: string, open: string[] = []): string {
  const fill = (name: string): string => {
    const constant =
      /^\w+$/.test(name) &&
      !open.includes(name) &&
      new RegExp(`\\b${name}\\s*=\\s*(\`|(["'])(.*?)\\2)`).exec(source);
    if (!constant) return "";
    const start = constant.index + constant[0].length - 1;
    const text = constant[3] ?? textOf(readTemplate(source, start), source, [...open, name]);
    return DEFINITION.test(text) ? "" : text;
  };
  return pieces.map((piece) => ("text" in piece ? piece.text : fill(piece.expression))).join("");
}

/** The documents in a file: its GraphQL templates if it is source code, and otherwise all of it. */
export function graphqlIn(file: Part): Part[] {
  const { path, text: source } = file;
  if (!SOURCE_FILE.test(path)) return [file];
  const parts: Part[] = [];
  for (let at = source.indexOf("`"); at >= 0; at = source.indexOf("`", at + 1)) {
    if (COMMENTED_OUT.test(source.slice(source.lastIndexOf("\n", at) + 1, at))) continue;
    const before = source.slice(Math.max(0, at - 200), at);
    // The word may also end another template, as in `${host}/graphql`.
    const isTagged = TAG.test(before) && !/[/`-](gql|graphql)$/i.test(before);
    const template = readTemplate(source, at);
    const text = textOf(template, source);
    if (!(isTagged ? text.trim() : DEFINITION.test(text))) continue;
    const part = { path, text, linesBefore: source.slice(0, at).split("\n").length - 1 };
    if (!isTagged && !text.includes("#graphql") && "reason" in parsePart(part)) continue;
    parts.push(part);
    at = template.end;
  }
  return parts;
}

export const mayHoldGraphql = (path: string): boolean =>
  SOURCE_FILE.test(path) || /\.(graphqls?|gql)$/i.test(path);
