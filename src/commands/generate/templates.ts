// Finds GraphQL in source code, without running it. A JavaScript parser would be many times the size of this package.
import type { Part } from "./files.js";
import { parsePart } from "./sdl.js";

const SOURCE_FILE = /\.([cm]?[jt]sx?|vue|svelte|astro)$/i;
/** What comes before a template that is marked as GraphQL. */
const TAG = /(\b(gql|graphql)\s*(<[^`]*>)?\s*\(?|\/\*\s*graphql\s*\*\/)\s*$/i;
/** A document in an ordinary string, as in `gql("{ todos { id } }")`. */
const STRING_CALL = /\b(?:gql|graphql)\(\s*(["'])((?:\\.|(?!\1).)*)\1\s*\)/g;
const OPERATION = /^\s*(#.*\s+)*(\{|(query|mutation|subscription|fragment)\b)/;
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

/** The text of a constant in the same file. A number is read only for an operation, since SDL may compute more from it. */
function constantIn(
  source: string,
  name: string,
  kind: "operation" | "other",
  open: string[],
): Filled | undefined {
  const constant =
    /^\w+$/.test(name) &&
    !open.includes(name) &&
    new RegExp(`\\b${name}\\s*=\\s*(\`|(["'])(.*?)\\2|(\\d+)\\s*[;,\\n])`).exec(source);
  if (!constant) return undefined;
  const [match, , , text, number] = constant;
  if (number) return kind === "operation" ? { text: number } : undefined;
  if (text !== undefined) return { text };
  return fill(readTemplate(source, constant.index + match.length - 1), source, [...open, name]);
}

type Filled = Pick<Part, "text" | "unknown">;

/** Outside braces, an expression is another document, which is found by itself. */
function fill({ pieces }: Template, source: string, open: string[] = []): Filled {
  const filled: Filled = { text: "" };
  for (const piece of pieces) {
    if ("text" in piece) {
      filled.text += piece.text;
      continue;
    }
    const constant = constantIn(
      source,
      piece.expression,
      OPERATION.test(filled.text) ? "operation" : "other",
      open,
    );
    const isInside =
      open.length > 0 || filled.text.split(/[{(]/).length > filled.text.split(/[})]/).length;
    if (constant && DEFINITION.test(constant.text)) continue;
    filled.text += constant?.text ?? "";
    filled.unknown ??= constant ? constant.unknown : isInside ? piece.expression : undefined;
  }
  return filled;
}

/** A closing backtick may follow the word too, as in `Learn GraphQL`, so the text must start as a document does. */
function isDocument(part: Part, before: string): boolean {
  const { text } = part;
  const isTagged = TAG.test(before) && !/[/`-](gql|graphql)$/i.test(before);
  if (isTagged && (DEFINITION.test(text) || OPERATION.test(text))) return true;
  if (!isTagged && !DEFINITION.test(text)) return false;
  return (
    text.includes("#graphql") ||
    (!!part.unknown && /^\s*type Query\b/m.test(text)) ||
    !("reason" in parsePart(part))
  );
}

/** The documents in a file, and the text around them. A file that is not source code is one document. */
export function graphqlIn(file: Part): { parts: Part[]; rest: string } {
  const { path, text: source } = file;
  if (!SOURCE_FILE.test(path)) return { parts: [file], rest: "" };
  const linesBefore = (at: number): number => source.slice(0, at).split("\n").length - 1;
  const parts = [...source.matchAll(STRING_CALL)].map(({ 2: text = "", index }): Part => ({
    path,
    text: text.replace(/\\[nt]/g, " ").replace(/\\(.)/g, "$1"),
    linesBefore: linesBefore(index),
  }));
  let rest = "";
  let from = 0;
  for (let at = source.indexOf("`"); at >= 0; at = source.indexOf("`", at + 1)) {
    if (COMMENTED_OUT.test(source.slice(source.lastIndexOf("\n", at) + 1, at))) continue;
    const template = readTemplate(source, at);
    const part = { path, ...fill(template, source) };
    if (!isDocument(part, source.slice(Math.max(0, at - 200), at))) continue;
    parts.push({ ...part, linesBefore: linesBefore(at) });
    rest += source.slice(from, at);
    from = at = template.end;
  }
  return { parts, rest: rest + source.slice(from) };
}

export const mayHoldGraphql = (path: string): boolean =>
  SOURCE_FILE.test(path) || /\.(graphqls?|gql)$/i.test(path);
