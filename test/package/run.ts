import { exec } from "node:child_process";
import { promisify } from "node:util";

/** Runs a command as a user would, and gives its output. */
export async function run(command, cwd, more) {
  const env = {
    ...process.env,
    NODE_ENV: "development",
    npm_config_legacy_peer_deps: "false",
    ...more,
  };
  try {
    return (await promisify(exec)(command, { cwd, env })).stdout;
  } catch (error) {
    throw new Error(`${command}\n${error.stdout}${error.stderr}`, { cause: error });
  }
}
