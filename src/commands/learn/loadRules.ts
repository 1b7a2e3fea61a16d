// Loads a file of rules for `--check`. It is the user's own code, and is run.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { decode } from "../generate/files.js";
import { GenerateError, reasonOf } from "../generate/GenerateError.js";
import { languageOf } from "../generate/printModule.js";
import type { Rule } from "../../core/model/rule.js";
import * as dialects from "../../rules/dialects/index.js";
import { isObject, type Fields } from "../../core/model/values.js";

interface TypeScript {
  transpileModule(text: string, options: object): { outputText: string };
}

/** Node 20 cannot run TypeScript, and a project that has such a file has the compiler. */
function findCompiler(path: string): TypeScript {
  for (const from of [path, resolve("package.json"), process.argv[1] ?? path]) {
    try {
      return createRequire(from)("typescript") as TypeScript;
    } catch {
      // The next place may have it.
    }
  }
  throw new Error("it needs the `typescript` package, which is not installed");
}

function runModule(path: string, compiler: TypeScript, loaded: Map<string, Fields>): Fields {
  const exports: Fields = {};
  loaded.set(path, exports);
  const load = (name: string): unknown => {
    if (name === "apollo-link-cache-updater/dialects") return dialects;
    const stem = resolve(dirname(path), name.replace(/\.m?js$/, ""));
    const file =
      name.startsWith(".") &&
      [".ts", ".mts", ".tsx", ".js", ".mjs", "/index.ts"]
        .map((ending) => stem + ending)
        .find(existsSync);
    return file
      ? (loaded.get(file) ?? runModule(file, compiler, loaded))
      : createRequire(path)(name);
  };
  const compilerOptions = { module: "commonjs", target: "es2020", esModuleInterop: true };
  const { outputText } = compiler.transpileModule(decode(readFileSync(path)), { compilerOptions });
  (
    compileFunction(outputText, ["exports", "require"], { filename: path }) as (
      ...args: unknown[]
    ) => void
  )(exports, load);
  return exports;
}

async function runFile(path: string): Promise<Fields> {
  if (languageOf(path) === "typescript") return runModule(path, findCompiler(path), new Map());
  const text = decode(readFileSync(path));
  // A file with no imports is run from its text, since Node reads neither UTF-16 nor every .js file as a module.
  const url = /^\s*import\b/m.test(text)
    ? pathToFileURL(path).href
    : `data:text/javascript;base64,${Buffer.from(text).toString("base64")}`;
  return (await import(/* @vite-ignore */ url)) as Fields;
}

export async function loadRules(out: string): Promise<Map<string, Rule>> {
  if (!existsSync(out))
    throw new GenerateError(`${out} does not exist.`, "Run the same command without --check.");
  const module = await runFile(resolve(out)).catch((error: unknown) => {
    throw new GenerateError(
      `${out} cannot be loaded: ${reasonOf(error)}.`,
      "Correct that, and try again.",
    );
  });
  if (!isObject(module.default))
    throw new GenerateError(
      `${out} has no default export.`,
      "Export the `lists` object as its default.",
    );
  return new Map(
    Object.entries(module.default).filter((entry): entry is [string, Rule] => isObject(entry[1])),
  );
}
