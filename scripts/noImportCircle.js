// An ESLint rule against circles of imports. import-x's `no-cycle` does not follow type imports.
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import ts from "typescript";

const toSource = (file, specifier) => resolve(dirname(file), specifier.replace(/\.js$/, ".ts"));

const importsOf = (file) =>
  ts
    .preProcessFile(readFileSync(file, "utf8"))
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => toSource(file, fileName));

/** The files on a way from `file` to `goal`, if there is one. */
function findWay(file, goal, seen) {
  if (file === goal) return [file];
  if (seen.has(file) || !existsSync(file)) return undefined;
  seen.add(file);
  for (const next of importsOf(file)) {
    const way = findWay(next, goal, seen);
    if (way) return [file, ...way];
  }
  return undefined;
}

export default {
  create(context) {
    const seen = new Set();
    function check({ source }) {
      if (!source?.value.startsWith(".")) return;
      const way = findWay(toSource(context.filename, source.value), context.filename, seen);
      if (!way) return;
      const names = way.map((file) => relative(context.cwd, file)).join(" → ");
      context.report({ node: source, message: `This import closes a circle: ${names}` });
    }
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
