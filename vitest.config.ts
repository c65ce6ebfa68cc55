import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  // A worker thread cannot load TypeScript, so the module that starts Z3's thread comes from the build.
  resolve: {
    alias: [{ find: /^.*\/z3\.js$/, replacement: fileURLToPath(new URL("dist/logic/z3/z3.js", import.meta.url)) }],
  },
  // Some tests compile C or start Z3; the limit only catches hangs.
  test: { maxWorkers: 2, include: ["test/**/*.test.ts"], testTimeout: 180_000, hookTimeout: 60_000 },
});
