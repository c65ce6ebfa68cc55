import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Deadline } from "../../logic/deadline.js";
import { and, not, or } from "../../logic/formula.js";
import { loadSolver } from "../../logic/solver/solver.js";
import { refine } from "../../pipeline/index.js";
import { studyC } from "../../pipeline/study/studies.js";
import { PRELUDE, randomFunction } from "../random-program.js";
import { example } from "./inputs.js";

const files = ["examples", "test/fixtures"].flatMap((folder) =>
  readdirSync(folder).flatMap((name) => (name.endsWith(".c") ? [readFileSync(`${folder}/${name}`, "utf8")] : [])),
);
const random = Array.from({ length: 30 }, (_, seed) => PRELUDE + randomFunction(seed + 1, "f"));
const studied = await Promise.all(
  [...files, ...random].map(async (text) => ({ text, ...(await studyC(text, {}, new Deadline())) })),
);
const refined = studied.flatMap(({ studies }) => studies.filter((study) => study.status === "refined"));
const textAt = ({ text }, { start, end }) => text.slice(start, end);

test("the refined listing is what refine prints, at the same lines", async () => {
  expect(refined.length).toBeGreaterThan(40);
  for (const { text, studies } of studied) {
    const lines = (await refine(text)).output.split("\n");
    for (const after of studies.flatMap(({ code }) => code.after ?? []))
      expect(
        lines
          .slice(after.firstLine - 1)
          .join("\n")
          .slice(0, after.text.length),
      ).toBe(after.text);
  }
});

test("each copy is linked to a statement with its words, and to versions of that statement", () => {
  const words = (text) => text.match(/[A-Za-z_]\w*/g)?.map((word) => word.replace(/_\d+$/, "")) ?? [];
  for (const { code, analysis } of refined) {
    for (const [index, copy] of code.after.statements.entries()) {
      expect(copy.start).toBeGreaterThanOrEqual(code.after.statements[index - 1]?.end ?? 0);
      const source = words(
        textAt(
          code.before,
          code.before.statements.find(({ predicate }) => predicate === copy.predicate),
        ),
      );
      const printed = words(textAt(code.after, copy));
      // A copy may be the arm of a `?:`, the effect of a test or a declaration's assignment, so one has the other's words.
      const [fewer, more] = [source, printed].sort((a, b) => new Set(a).size - new Set(b).size);
      if (!printed.includes("cfr_value"))
        expect(more, textAt(code.after, copy)).toEqual(expect.arrayContaining(fewer.filter((word) => word !== "void")));
      for (const name of copy.versions ?? [])
        expect(analysis.refined.predicates.get(name).version.predicate).toBe(copy.predicate);
    }
    for (const loop of code.after.loops) expect(textAt(code.after, loop)).toMatch(/^(while|for|do)\b/);
  }
});

test("by Z3's account, each reason holds where it is given, and rules out what disappeared", async () => {
  const z3 = await loadSolver("z3", "int");
  const decisions = refined.flatMap(({ analysis }) =>
    analysis.decisions.map((decision) => ({ analysis, ...decision })),
  );
  expect(decisions.length).toBeGreaterThan(100);
  for (const { analysis, versions, lost, reasons } of decisions) {
    expect(z3.check(and([or(reasons), or(lost.map((clause) => clause.constraint))]))).toBe("unsat");
    for (const name of versions)
      expect(z3.check(and([analysis.refined.predicates.get(name).version.constraint, not(or(reasons))]))).toBe("unsat");
  }
});

test.each([
  ["two-phases", ["x > 0", "y >= m"]],
  ["unswitching", ["gain > 1.0", "!(gain > 1.0)"]],
  ["first-round", ["first == 1", "!first"]],
])("the reasons in %s use the source's own words", async (name, expected) => {
  const [{ analysis }] = (await studyC(example(name), {}, new Deadline())).studies;
  const reasons = analysis.decisions.flatMap((decision) => decision.reasons.map(analysis.phrasing.formula));
  expect(reasons.sort()).toEqual(expected.sort());
});

test("the stepper shows the run that the result came from, not the first that was tried", async () => {
  const text = example("two-phases").replace("x--;", "x--; if (m > 0) log(m); log(x); log(y); log(x); log(y);");
  const [{ analysis }] = (await studyC(text, { maxGrowth: 1.5 }, new Deadline())).studies;
  const shown = analysis.histories[0].iterations.flat().map(({ definition }) => definition.key);
  for (const { version } of analysis.refined.predicates.values()) expect(shown).toContain(version.constraint.key);
});
