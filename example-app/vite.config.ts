import { defineConfig } from "vite";
import { graphqlServer } from "./server/plugin.ts";

export default defineConfig({
  plugins: [graphqlServer()],
  clearScreen: false,
  server: { host: "127.0.0.1" },
  // The library is linked from the folder above, which has an Apollo Client of its own.
  resolve: { dedupe: ["@apollo/client", "graphql"] },
  optimizeDeps: { include: ["@apollo/client/core/index.js", "graphql"] },
});
