import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { refine } from "../../pipeline/index.js";

// To add a fixture, add one .c file and run `npx vitest run -u`.
const paths = ["examples", "test/fixtures"].flatMap((folder) =>
  readdirSync(folder).flatMap((name) => (name.endsWith(".c") ? [`${folder}/${name}`] : [])),
);

describe.each(paths)("%s", (path) => {
  const text = readFileSync(path, "utf8");

  test("gives the expected output, with either solver", async () => {
    const { output } = await refine(text);
    await expect(output).toMatchFileSnapshot(`../fixtures/expected/${path.split("/").at(-1)}`);
    expect((await refine(text, { solver: "z3" })).output).toBe(output);
  });

  test("passes Z3's check, as C and as clauses", async () => {
    const { output, functions } = await refine(text, { check: true });
    expect(output).toBe((await refine(text)).output);
    // Far more of them change if every split is made.
    expect((await refine(text, { check: true, splits: "all" })).functions).toHaveLength(functions.length);
    for (const { name } of functions.filter((report) => report.status !== "skipped"))
      expect((await refine(text, { check: true, to: "chc", function: name })).output).toMatch(/^start/);
  });
});
