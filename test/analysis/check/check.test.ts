import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { checkClauses } from "../../../analysis/check/clauses.js";
import { readProlog } from "../../../formats/prolog/read.js";
import { Deadline } from "../../../logic/deadline.js";
import { TRUE } from "../../../logic/formula.js";
import { Solver } from "../../../logic/solver/solver.js";
import { Smt } from "../../../logic/z3/smt.js";
import { CheckError } from "../../../pipeline/index.js";
import { restructure } from "../../../pipeline/refine.js";
import { reread } from "../../../pipeline/refinement/finish/net.js";
import { parseJob } from "../../../pipeline/refinement/job.js";
import { specialiseWithinBudget } from "../../../specialiser/budget.js";
import { fold } from "../../../specialiser/fold.js";
import { backwardTests } from "../../../specialiser/properties/backward.js";
import { propertiesBy } from "../../../specialiser/properties/properties.js";

describe("clauses", () => {
  const solver = new Solver("int");
  const { program } = readProlog({ file: "", text: readFileSync("examples/paper/two-phases.pl", "utf8") });
  const properties = propertiesBy(backwardTests, program, solver);
  const { entries } = specialiseWithinBudget(
    program,
    { properties, unfold: "branch", abstraction: "recursive" },
    solver,
  );
  const result = fold(program, entries, solver);
  const check = (clauses) => () => checkClauses(program, { ...result, clauses }, new Smt("int"));
  const changed = (index, change) => result.clauses.with(index, { ...result.clauses[index], ...change });
  const [firstCall] = result.clauses[3].calls;

  test("the result passes", () => expect(check(result.clauses)).not.toThrow());

  test.each(result.clauses.map((_, index) => index))("without clause %i it fails", (index) => {
    expect(check(result.clauses.toSpliced(index, 1))).toThrow(/lacks clause/);
  });

  test.each([
    ["the wrong version", { calls: [{ ...firstCall, predicate: "while0_3" }] }, /definition need not hold/],
    ["other arguments", { calls: [{ ...firstCall, updates: new Map() }] }, /allows more/],
    ["a weaker constraint", { constraint: TRUE }, /allows more/],
    ["another constraint", { constraint: result.clauses[4].constraint }, /allows less/],
  ])("a clause with %s fails", (_, change, message) => {
    expect(check(changed(3, change))).toThrow(message);
  });
});

describe("printed C", () => {
  const checkWith = async (text, from, to) => {
    const job = parseJob(text, "c", { check: true }, new Deadline());
    const [{ found: definition, edits: all, checkPrinted }] = await restructure(job);
    const edit = all.find((one) => one.text.includes(from));
    const at = edit.text.indexOf(from);
    const moved = (offset) => (offset <= at ? offset : Math.max(at, offset + to.length - from.length));
    const marks = edit.marks.map((mark) => ({ ...mark, start: moved(mark.start), end: moved(mark.end) }));
    const edits = all.map((one) => (one === edit ? { ...edit, text: edit.text.replace(from, to), marks } : one));
    return () => checkPrinted(reread(job.unit, [{ definition, edits }], {}));
  };
  const twoPhases = readFileSync("examples/two-phases.c", "utf8");
  const opaque = "void f(int n, double d, int t) { while (n-- > 0) { if (d > 0.5) t++; else t--; } }";
  const shadowed = "void g(int); void f(int n, int k, int on) { while (n-- > 0) { int k; if (on) g(k); else g(0); } }";

  const margin = "void f(int n, int k) { for (int i = 0; i < n; i++) { if (i < k) g(0); else g(1); } }";
  const chosen = "void f(int n, int on) { while (n-- > 0) g(on ? n : 0); }";

  test("an equivalent test passes", async () => {
    expect(await checkWith(twoPhases, "while (y < m)", "while (!(m <= y))")).not.toThrow();
    expect(await checkWith(margin, "i < k", "k > i")).not.toThrow();
    expect(await checkWith(shadowed, "g(k)", "g(k)")).not.toThrow();
  });

  test.each([
    [twoPhases, "while (y < m)", "while (y >= m)"],
    [twoPhases, "while (y < m)", "while (y <= m)"],
    [twoPhases, "while (x > 0)", "if (x > 0)"],
    [twoPhases, "if (x > 0)", "if (x >= 0)"],
    [twoPhases, "y++;", "y++; y++;"],
    [twoPhases, "x--;", "m--;"],
    [opaque, "d > 0.5", "!(d <= 0.5)"],
    [opaque, "n-- > 0", "n-- <= 0"],
    [margin, "i < k", "i <= k"],
    [margin, "i < k", "i != k"],
    [margin, " && i < k", ""],
    [chosen, "if (on)", "if (!on)"],
    [chosen, "g(n)", "g(0)"],
    // The same name, but now that of the parameter.
    [shadowed, "int k;", "int j;"],
  ])("mutation %# fails", async (text, from, to) => {
    expect(await checkWith(text, from, to)).toThrow(CheckError);
  });
});
