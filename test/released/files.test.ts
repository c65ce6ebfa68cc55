import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { properties, specialise, terminate, verify } from "../../pipeline/index.js";

// The files are as version 0.1.0 wrote them, and must never be written again.
const read = (name) => readFileSync(`test/released/files/${name}`, "utf8");
const ANSWERS = read("answers.tsv")
  .trim()
  .split("\n")
  .slice(1)
  .map((row) => row.split("\t").slice(0, 3));

test.each(ANSWERS)("%s: %s answers %s", async (file, command, verdict) => {
  expect(await { terminate, verify }[command](read(file), { file })).toMatchObject({ verdict, diagnostics: [] });
});

const PROLOG = /^[a-z].*\.$/gm;

test.each([
  ["ring.koat", /Com_1/g],
  ["ring.ari", /\(rule /g],
  ["ring-its.smt2", /\(cfg_trans2 pc/g],
  ["distance.smt2", /\(assert /g],
  ["distance.pl", PROLOG],
  ["fib.pl", PROLOG],
  ["two-phases.pl", PROLOG],
])("%s is read to its last rule", async (file, rule) => {
  const { before } = await specialise(read(file), { file, generate: "none" });
  expect(before.clauses).toBe(read(file).match(rule).length);
});

test("each property of paper.props is read, and gives the versions that generating it gives", async () => {
  const [text, props] = [read("paper.pl"), read("paper.props")];
  const { output } = await properties(text, { props });
  expect(output.trim().split("\n").sort()).toEqual(props.trim().split("\n").sort());
  expect((await specialise(text, { props })).after).toEqual((await specialise(text)).after);
});
