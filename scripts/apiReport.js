// Compares each entry point's built types with its report in api/. With --write, it updates the reports.
import { mkdirSync } from "node:fs";
import { resolve } from "node:path";
import { CompilerState, Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const ENTRY_POINTS = ["index", "core", "lazy", "dialects", "schema", "codegen"];
const fileOf = (name) => resolve(`dist/${name}.d.mts`);
const silent = { default: { logLevel: "none" } };

const configOf = (name) =>
  ExtractorConfig.prepare({
    packageJsonFullPath: resolve("package.json"),
    configObject: {
      projectFolder: resolve("."),
      mainEntryPointFilePath: fileOf(name),
      newlineKind: "lf",
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            strict: true,
            skipLibCheck: true,
            module: "NodeNext",
            target: "ES2022",
          },
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: resolve("api"),
        reportTempFolder: resolve("node_modules/.cache/api"),
        // Options and rules are reached through a namespace, and are part of the surface all the same.
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  });

mkdirSync("api", { recursive: true });
const configs = ENTRY_POINTS.map(configOf);
const compilerState = CompilerState.create(configs[0], {
  additionalEntryPoints: ENTRY_POINTS.map(fileOf),
});
const localBuild = process.argv.includes("--write");
const changed = configs.filter(
  (config) =>
    !Extractor.invoke(config, { localBuild, compilerState, printApiReportDiff: true }).succeeded,
);
if (changed.length) {
  console.error(
    "The public API has changed. If that is meant, run `npm run api -- --write`, and commit api/.",
  );
  process.exitCode = 1;
}
