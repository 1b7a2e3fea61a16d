import { execSync, spawn } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import { chromium } from "playwright-core";

function findChromium() {
  try {
    return execSync(
      "command -v chromium || command -v chromium-browser || command -v google-chrome",
      { encoding: "utf8" },
    ).trim();
  } catch {
    throw new Error("The browser tests need chromium, chromium-browser or google-chrome on PATH.");
  }
}

export const launchChromium = () =>
  chromium.launch({
    executablePath: findChromium(),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--disable-quic",
    ],
  });

/** Starts a web server in a process group of its own, and waits for it to print its loopback address. */
export async function startWebServer(command, args, options) {
  const server = spawn(command, args, { detached: true, ...options });
  const url = await new Promise((resolve, reject) => {
    let output = "";
    for (const stream of [server.stdout, server.stderr]) {
      stream.on("data", (chunk) => {
        output += stripVTControlCharacters(String(chunk));
        const found = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec(output);
        if (found) resolve(`${found[0]}/`);
      });
    }
    server.on("exit", () => reject(new Error(`${command} ended:\n${output}`)));
  });
  return { url, stop: () => process.kill(-server.pid) };
}
