// A build plugin that turns `({ rows }) => rows.length` into `(list) => list.rows.length`, which minifies better.
// The property is then read later than it was, so one that may change is left alone unless it is read at once.
import { readFileSync } from "node:fs";
import MagicString from "magic-string";
import { globSync } from "tinyglobby";
import ts from "typescript";

/** A name that is used more often than this is shorter as a variable. */
const MAX_USES = 3;
/** Apollo and the later links change these on their own objects. */
const CHANGED_BY_APOLLO = ["options", "variables", "context", "data", "errors", "result"];

const ARRAY_METHOD = /\.(map|flatMap|filter|some|every|find)$/;

function visitAll(node, visit) {
  visit(node);
  ts.forEachChild(node, (child) => visitAll(child, visit));
}

const parse = (name, text) => ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);

const isAssignment = (node) =>
  ts.isBinaryExpression(node) &&
  node.operatorToken.kind >= ts.SyntaxKind.FirstAssignment &&
  node.operatorToken.kind <= ts.SyntaxKind.LastAssignment;

/** Whether an expression is assigned to, alone or inside a pattern. */
function isWritten(node) {
  const { parent } = node;
  if (ts.isArrayLiteralExpression(parent)) return isWritten(parent);
  const isStepped = [ts.SyntaxKind.PlusPlusToken, ts.SyntaxKind.MinusMinusToken].includes(
    parent.operator,
  );
  return isStepped || (isAssignment(parent) && parent.left === node);
}

/** Whether a node names a property that may have another value later. */
function isChanging(node) {
  if (ts.isGetAccessor(node)) return true;
  if (ts.isPropertyAccessExpression(node))
    return (
      isWritten(node) &&
      !ts.isConstructorDeclaration(ts.findAncestor(node, ts.isFunctionLike) ?? node)
    );
  const call = ts.isObjectLiteralElement(node) && node.parent.parent;
  return !!call && ts.isCallExpression(call) && /^Object\.assign\(\w/.test(call.getText());
}

function changingNames() {
  const names = new Set(CHANGED_BY_APOLLO);
  for (const file of globSync("src/{core,rules,schema}/**/*.ts"))
    visitAll(parse(file, readFileSync(file, "utf8")), (node) => {
      if (isChanging(node)) names.add(node.name?.text);
    });
  return names;
}

/** The identifiers that refer to each declaration of a file. */
function findUses(file) {
  const host = { ...ts.createCompilerHost({}), getSourceFile: () => file };
  const checker = ts
    .createProgram(
      [file.fileName],
      { allowJs: true, noLib: true, noResolve: true, types: [] },
      host,
    )
    .getTypeChecker();
  const uses = new Map();
  visitAll(file, (node) => {
    const isShorthand = ts.isIdentifier(node) && ts.isShorthandPropertyAssignment(node.parent);
    const isVariable =
      ts.isIdentifier(node) && node.parent.name !== node && node.parent.propertyName !== node;
    if (!isShorthand && !isVariable) return;
    const symbol = isShorthand
      ? checker.getShorthandAssignmentValueSymbol(node.parent)
      : checker.getSymbolAtLocation(node);
    const declaration = symbol?.valueDeclaration;
    uses.set(declaration, [...(uses.get(declaration) ?? []), node]);
  });
  return (declaration) => uses.get(declaration) ?? [];
}

/** Whether a parameter's property is read in the function's first statement, and not in a function that may run later. */
function isReadAtOnce(use, element) {
  const { body } = element.parent.parent.parent;
  const first = ts.isBlock(body) ? body.statements[0] : body;
  const mayWait = (node) =>
    ts.isIterationStatement(node) ||
    (ts.isFunctionLike(node) && !ARRAY_METHOD.test(node.parent.expression?.getText() ?? ""));
  return (
    ts.findAncestor(use, (node) => node === first || mayWait(node)) === first &&
    !mayWait(first) &&
    !/\bawait\b/.test(first.getText())
  );
}

function inlineIn(file, code, changing) {
  const usesOf = findUses(file);
  const keyOf = ({ propertyName, name }) => (propertyName ?? name).text;
  const canInline = (element) =>
    ts.isIdentifier(element.name) &&
    !element.initializer &&
    !element.dotDotDotToken &&
    !!keyOf(element) &&
    (!changing.has(keyOf(element)) || usesOf(element).every((use) => isReadAtOnce(use, element))) &&
    usesOf(element).length <= MAX_USES &&
    !usesOf(element).some(isWritten);

  visitAll(file, (node) => {
    if (
      !ts.isObjectBindingPattern(node) ||
      !ts.isParameter(node.parent) ||
      !node.elements.every(canInline)
    )
      return;
    const holder = `from${node.pos}`;
    code.overwrite(node.getStart(), node.end, holder);
    for (const element of node.elements)
      for (const use of usesOf(element)) {
        const key = ts.isShorthandPropertyAssignment(use.parent) ? `${use.text}: ` : "";
        code.overwrite(use.getStart(), use.end, `${key}${holder}.${keyOf(element)}`);
      }
  });
}

export function inlinePatterns() {
  const changing = changingNames();
  return {
    name: "inline-patterns",
    renderChunk(text, { fileName }) {
      if (!fileName.endsWith(".mjs")) return null;
      const code = new MagicString(text);
      inlineIn(parse("chunk.js", text), code, changing);
      return { code: code.toString(), map: code.generateMap({ hires: "boundary" }) };
    },
  };
}
