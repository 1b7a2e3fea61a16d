// A build plugin that turns function declarations into arrow functions, which minify better.
import MagicString from "magic-string";
import ts from "typescript";

/** A bundler drops the calls of a declared function that is empty in production, so those stay. */
const isPlainFunction = (node) =>
  ts.isFunctionDeclaration(node) &&
  !node.asteriskToken &&
  !/\b(this|arguments|NODE_ENV)\b/.test(node.getText());

/** Declarations are hoisted, so each arrow moves to the top of its block. */
function rewrite(node, code) {
  const statements = node.statements ?? [];
  const first = statements.find((each) => !ts.isImportDeclaration(each) && !isPlainFunction(each));
  for (const each of statements.filter(isPlainFunction)) {
    const start = `const ${each.name.text} = ${each.modifiers ? "async " : ""}`;
    code.overwrite(each.getStart(), each.name.end, start);
    code.appendLeft(each.body.getStart(), "=> ").appendLeft(each.end, ";\n");
    if (first && first.pos < each.pos) code.move(each.getStart(), each.end, first.getStart());
  }
  ts.forEachChild(node, (child) => rewrite(child, code));
}

export const arrowFunctions = () => ({
  name: "arrow-functions",
  renderChunk(text, { fileName }) {
    if (!fileName.endsWith(".mjs")) return null;
    const code = new MagicString(text);
    rewrite(ts.createSourceFile(fileName, text, ts.ScriptTarget.Latest, true), code);
    return { code: code.toString(), map: code.generateMap({ hires: "boundary" }) };
  },
});
