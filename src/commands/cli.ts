#!/usr/bin/env node
import { run } from "./generate/command.js";
import { GenerateError } from "./generate/GenerateError.js";
import { runLearn } from "./learn/command.js";

process.once("SIGINT", () => {
  console.error("Stopped. Nothing was written.");
  process.exit(130);
});

const args = process.argv.slice(2);
const command = args[0] === "learn" ? runLearn(args.slice(1), console.error) : run(args);

command.then(console.log, (error: unknown) => {
  console.error(error instanceof GenerateError ? error.message : error);
  process.exitCode = 1;
});
