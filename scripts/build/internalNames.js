// Finds the property names that never leave the library, so that the build may shorten them.
// A bundler renames variables by itself, but it cannot know which properties are safe.
import { readdirSync, readFileSync } from "node:fs";
import ts from "typescript";

/** Their types describe objects that Apollo or the engine makes or reads. */
const FOREIGN_FILES = /\/(apollo\/(internals|routes)|WeakList)\.ts$/;

const wordsOf = (text) => text.match(/\w+/g) ?? [];

/** The names of the members in the API reports. */
const publicNames = () =>
  readdirSync("api").flatMap(
    (file) =>
      readFileSync(`api/${file}`, "utf8").match(
        /(?<=^ *|[{;] |readonly |protected )\w+(?=\??[:(])/gm,
      ) ?? [],
  );

const isOwnFile = ({ fileName }) => /\/src\//.test(fileName) && !/node_modules/.test(fileName);

/** A type that is written out in a cast describes an object from outside. */
function isInternal(declaration) {
  const file = declaration.getSourceFile();
  const isCast = ts.findAncestor(declaration, (node) =>
    ts.isTypeNode(node) ? ts.isAsExpression(node.parent) : false,
  );
  return isOwnFile(file) && !FOREIGN_FILES.test(file.fileName) && !isCast;
}

const membersOf = (type, name) =>
  (type.isUnion() ? type.types : [type]).flatMap((each) => each.getProperty(name) ?? []);

/** Whether a type takes any key, so that nothing says who reads them. */
const isOpen = (type) =>
  !!type &&
  (!!(type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive)) ||
    !!type.getStringIndexType());

const literalsOf = (type) =>
  (type?.isUnion() ? type.types : [type]).flatMap((each) =>
    each?.isStringLiteral() ? each.value : [],
  );

/** The members that a node names by a text, as in `list["rows"]` or `"rows" in list`. */
function quotedKeysAt(node, checker) {
  const isTest = ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.InKeyword;
  if (!isTest && !ts.isElementAccessExpression(node)) return [];
  const [holder, key] = (
    isTest ? [node.right, node.left] : [node.expression, node.argumentExpression]
  ).map((each) => checker.getTypeAtLocation(each));
  return literalsOf(key).filter((text) => membersOf(holder.getNonNullableType(), text).length);
}

/** The members that a name stands for at one place, or `undefined` if it is no property there. */
function membersAt(name, checker) {
  const { parent, text } = name;
  if (ts.isPropertyAccessExpression(parent) && parent.name === name)
    return membersOf(checker.getTypeAtLocation(parent.expression).getNonNullableType(), text);
  if (ts.isBindingElement(parent) && ts.isObjectBindingPattern(parent.parent)) {
    const isKey = (parent.propertyName ?? parent.name) === name && !parent.dotDotDotToken;
    return isKey ? membersOf(checker.getTypeAtLocation(parent.parent), text) : undefined;
  }
  if (parent.name !== name) return undefined;
  if (ts.isObjectLiteralElement(parent) && ts.isObjectLiteralExpression(parent.parent)) {
    const expected = checker.getContextualType(parent.parent);
    const members = expected ? membersOf(expected, text) : [];
    return members.length || isOpen(expected) ? members : [parent.symbol];
  }
  const isMember =
    ts.isClassElement(parent) ||
    ts.isTypeElement(parent) ||
    ts.isParameterPropertyDeclaration(parent, parent.parent);
  return isMember ? [parent.symbol] : undefined;
}

const isPackageImport = (node) =>
  ts.isImportDeclaration(node) && !node.moduleSpecifier.text.startsWith(".");

/** Sorts the declared types into families, so that a value of one family is never used as one of another. */
class Families {
  parents = new Map();

  of(declaration) {
    const parent = this.parents.get(declaration);
    return parent ? this.of(parent) : declaration;
  }

  /** The object types that declare the members of a type, or of the items of a collection. */
  holdersOf(type, checker, depth = 0) {
    if (!type || depth > 3) return [];
    const isReference = type.objectFlags & ts.ObjectFlags.Reference;
    const inner = type.isUnionOrIntersection()
      ? type.types
      : isReference
        ? checker.getTypeArguments(type)
        : [];
    const members = type.flags & ts.TypeFlags.Object ? type.getProperties() : [];
    return [
      ...members
        .flatMap((member) => member.declarations ?? [])
        .filter((each) => isOwnFile(each.getSourceFile()))
        .map(holderOf),
      ...inner.flatMap((each) => this.holdersOf(each, checker, depth + 1)),
    ];
  }

  /** An expression's own type and the one that is expected of it describe the same value. */
  join(expression, checker) {
    const { parent } = expression;
    const types = [
      checker.getTypeAtLocation(expression),
      ts.isSpreadAssignment(parent) || ts.isAsExpression(parent)
        ? checker.getTypeAtLocation(ts.isAsExpression(parent) ? parent : parent.parent)
        : checker.getContextualType(expression),
    ];
    const [first, ...others] = new Set(
      types.flatMap((type) => this.holdersOf(type, checker)).map((each) => this.of(each)),
    );
    for (const other of others) this.parents.set(other, first);
  }
}

/** A key that only object literals have may be data, as in a table that is read by `Object.entries`. */
const isDeclaredMember = (declaration) => !ts.isObjectLiteralExpression(declaration.parent);

const holderOf = (member) => (ts.isParameter(member) ? member.parent.parent : member.parent);

/** The internal property names of the code behind some entry files, the most used first, with the families that have each. */
export function internalNames(entries) {
  const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ".");
  const program = ts.createProgram(entries.map(ts.sys.resolvePath), options);
  const checker = program.getTypeChecker();
  const kept = new Set(publicNames());
  const uses = new Map();
  const families = new Families();

  function visit(node) {
    for (const key of quotedKeysAt(node, checker)) kept.add(key);
    // CommonJS reads an import as a property.
    if (isPackageImport(node)) for (const word of wordsOf(node.getText())) kept.add(word);
    const members = ts.isIdentifier(node) ? membersAt(node, checker) : undefined;
    if (members) {
      const declarations = members.flatMap((member) => member.declarations ?? []);
      if (!declarations.length || !declarations.every(isInternal)) kept.add(node.text);
      uses.set(node.text, [...(uses.get(node.text) ?? []), declarations]);
    }
    const isValue = members ? ts.isShorthandPropertyAssignment(node.parent) : ts.isExpression(node);
    if (isValue && !ts.isPartOfTypeNode(node)) families.join(node, checker);
    ts.forEachChild(node, visit);
  }
  program.getSourceFiles().filter(isOwnFile).forEach(visit);
  return [...uses.keys()]
    .filter(
      (name) => name.length > 1 && !kept.has(name) && uses.get(name).flat().some(isDeclaredMember),
    )
    .sort((a, b) => uses.get(b).length - uses.get(a).length)
    .map((name) => [
      name,
      new Set(
        uses
          .get(name)
          .flat()
          .map((each) => families.of(holderOf(each))),
      ),
    ]);
}
