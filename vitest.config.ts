import { defineConfig } from "vitest/config";

export default defineConfig({
  // Some tests compile C or start Z3; the limit only catches hangs.
  test: { include: ["test/**/*.test.ts"], testTimeout: 180_000, hookTimeout: 60_000 },
});
