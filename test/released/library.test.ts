import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../cli/shell.js";

test("a program that was written for the released library compiles and runs", () => {
  const compilerOptions = { strict: true, target: "ES2023", module: "NodeNext", types: ["node"], outDir: "." };
  const { shell, path } = scratch({
    "program.ts": readFileSync("test/released/program.ts"),
    "package.json": JSON.stringify({ type: "module" }),
    "tsconfig.json": JSON.stringify({ compilerOptions, files: ["program.ts"] }),
  });
  // As a dependency, so that the package's own `exports` lead to the code and its declarations.
  mkdirSync(path("node_modules"));
  symlinkSync(resolve("."), path("node_modules/unbraid"));
  symlinkSync(resolve("node_modules/@types"), path("node_modules/@types"));
  expect(shell(`"${resolve("node_modules/.bin/tsc")}" && "${process.execPath}" program.js`)).toEqual({
    status: 0,
    stdout: "done\n",
    stderr: "",
  });
});
