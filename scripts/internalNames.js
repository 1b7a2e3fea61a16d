// Finds the property names that never leave the library, so that the build may shorten them.
// A bundler renames variables by itself, but it cannot know which properties are safe.
import { readdirSync, readFileSync } from "node:fs";
import ts from "typescript";

/** Their types describe objects that Apollo makes or reads. */
const FOREIGN_FILES = /\/lazy\/|\/apollo\/(internals|routes)\.ts$/;

const wordsOf = (text) => text.match(/\w+/g) ?? [];

/** The names of the members in the API reports. */
const publicNames = () =>
  readdirSync("api").flatMap(
    (file) => readFileSync(`api/${file}`, "utf8").match(/(?<=^ *|[{;] |readonly |protected )\w+(?=\??[:(])/gm) ?? [],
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
  !!type && (!!(type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive)) || !!type.getStringIndexType());

const literalsOf = (type) =>
  (type?.isUnion() ? type.types : [type]).flatMap((each) => (each?.isStringLiteral() ? each.value : []));

/** The texts that a node may use as keys. One case of a union, such as a `kind`, is no key. */
function quotedKeysAt(node, checker) {
  if (ts.isElementAccessExpression(node))
    return literalsOf(checker.getTypeAtLocation(node.argumentExpression));
  const { parent, text } = node;
  if (!ts.isStringLiteralLike(node) || ts.isLiteralTypeNode(parent)) return [];
  const expected =
    ts.isBinaryExpression(parent) && parent.right === node
      ? checker.getTypeAtLocation(parent.left)
      : checker.getContextualType(node);
  return literalsOf(expected).includes(text) ? [] : [text];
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
    const expected = checker.getContextualType(parent.parent)?.getNonNullableType();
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

/** The internal property names of the code behind some entry files, the most used first. */
export function internalNames(entries) {
  const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ".");
  const program = ts.createProgram(entries.map(ts.sys.resolvePath), options);
  const checker = program.getTypeChecker();
  const kept = new Set(publicNames());
  const uses = new Map();

  function visit(node) {
        for (const key of quotedKeysAt(node, checker)) kept.add(key);
    // CommonJS reads an import as a property.
    if (isPackageImport(node)) for (const word of wordsOf(node.getText())) kept.add(word);
    const members = ts.isIdentifier(node) ? membersAt(node, checker) : undefined;
    if (members) {
      const declarations = members.flatMap((member) => member.declarations ?? []);
      if (!declarations.length || !declarations.every(isInternal)) kept.add(node.text);
      uses.set(node.text, (uses.get(node.text) ?? 0) + 1);
    }
    ts.forEachChild(node, visit);
  }
  program.getSourceFiles().filter(isOwnFile).forEach(visit);
  return [...uses.keys()]
    .filter((name) => name.length > 2 && !kept.has(name))
    .sort((a, b) => uses.get(b) - uses.get(a));
}
