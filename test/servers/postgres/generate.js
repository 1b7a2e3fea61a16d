// Generates the Prisma client, once.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

if (!existsSync(new URL("node_modules/.prisma/client/schema.prisma", import.meta.url))) {
  execSync("npx prisma generate", {
    cwd: new URL(".", import.meta.url),
    // Naming a schema engine keeps Prisma from downloading one. Only migrations would run it.
    env: { ...process.env, CHECKPOINT_DISABLE: "1", PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
  });
}
