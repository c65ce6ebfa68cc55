import { spawnSync } from "node:child_process";
import stringWidth from "string-width";
import { expect, test } from "vitest";
import { sideBySide } from "../../../cli/terminal/diff.js";
import { refine } from "../../../pipeline/index.js";
import { example, longFunction } from "../../report/inputs.js";

const run = (args, env = {}) =>
  spawnSync(process.execPath, ["dist/cli/main.js", ...args], { encoding: "utf8", env: { ...process.env, ...env } });

test("--diff fits COLUMNS, and marks each line without colour", async () => {
  const { stdout } = run(["refine", "examples/two-phases.c", "--diff"], { COLUMNS: "80" });
  await expect(stdout).toMatchFileSnapshot("expected/two-phases.diff.txt");
  expect(run(["refine", "examples/two-phases.c", "--diff", "--to", "chc"]).status).toBe(2);
});

test.each([30, 61, 200])("at %i columns, the diff wraps wide characters and loses none", async (columns) => {
  const text = example("two-phases").replace("y++;", `y++;\t/* ${"漢".repeat(70)} \x1b[2J */`);
  const diff = sideBySide(text, (await refine(text)).output, { columns, colour: false });
  expect(Math.max(...diff.split("\n").map((line) => stringWidth(line)))).toBeLessThanOrEqual(columns);
  expect(diff.match(/漢/g)).toHaveLength(140);
  expect(diff).not.toContain("\x1b");
});

test("the diff folds what is far from a change, and colours only changes", () => {
  const before = longFunction(5);
  const diff = sideBySide(before, before.replace("next(2)", "next(7)"), { columns: 100, colour: true });
  expect(diff.match(/\d+ unchanged lines/g)).toEqual(["13 unchanged lines", "20 unchanged lines"]);
  expect(diff.split("\n").filter((line) => line.includes("\x1b[32m"))).toEqual([expect.stringContaining("next(7)")]);
});
