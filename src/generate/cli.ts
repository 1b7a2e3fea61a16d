#!/usr/bin/env node
import { run } from "./command.js";
import { GenerateError } from "./GenerateError.js";

run(process.argv.slice(2)).then(console.log, (error: unknown) => {
  console.error(error instanceof GenerateError ? error.message : error);
  process.exitCode = 1;
});
