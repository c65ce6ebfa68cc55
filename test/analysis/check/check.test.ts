import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { checkClauses } from "../../../analysis/check/clauses.js";
import { checkPrinted } from "../../../analysis/check/printed-c.js";
import { rebuild } from "../../../backend/rebuild.js";
import { readProlog } from "../../../formats/prolog/read.js";
import { TRUE } from "../../../logic/formula.js";
import { Solver } from "../../../logic/solver/solver.js";
import { Smt } from "../../../logic/z3/smt.js";
import { CheckError } from "../../../pipeline/index.js";
import { readUnit, tryLowering } from "../../../pipeline/input/functions.js";
import { refineFunction } from "../../../pipeline/refinement/choose-versions.js";
import { reread } from "../../../pipeline/refinement/net.js";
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
  const checkWith = (text, from, to) => {
    const unit = readUnit(text, {});
    const { flow, program, names } = tryLowering(unit, unit.functions[0], { purpose: "rebuilding" });
    const [subject, solver] = [{ unit, flow, program }, new Solver("int")];
    const { entries } = refineFunction(subject, { solver, splits: "paying", maxGrowth: 8 }, true);
    const [edit] = rebuild(subject, entries, 8, solver).edits;
    const at = edit.text.indexOf(from);
    expect(at).toBeGreaterThanOrEqual(0);
    const moved = (offset) => (offset <= at ? offset : Math.max(at, offset + to.length - from.length));
    const marks = edit.marks.map((mark) => ({ ...mark, start: moved(mark.start), end: moved(mark.end) }));
    const edits = [{ ...edit, text: edit.text.replace(from, to), marks }];
    checkPrinted({ flow, names }, entries, reread(unit, [{ definition: flow.definition, edits }], {}));
  };
  const twoPhases = readFileSync("examples/two-phases.c", "utf8");
  const opaque = "void f(int n, double *p) { while (n-- > 0) { if (*p > 0.5) continue; g(n); } }";
  const shadowed = "void g(int); void f(int n, int k, int on) { while (n-- > 0) { int k; if (on) g(k); else g(0); } }";

  test("an equivalent test passes", () => {
    expect(() => checkWith(twoPhases, "while (y < m)", "while (!(m <= y))")).not.toThrow();
    expect(() => checkWith(shadowed, "g(k)", "g(k)")).not.toThrow();
  });

  test.each([
    [twoPhases, "while (y < m)", "while (y >= m)"],
    [twoPhases, "while (y < m)", "while (y <= m)"],
    [twoPhases, "while (x > 0)", "if (x > 0)"],
    [twoPhases, "if (x > 0)", "if (x >= 0)"],
    [twoPhases, "y++;", "y++; y++;"],
    [twoPhases, "x--;", "m--;"],
    [opaque, "*p > 0.5", "!(*p <= 0.5)"],
    [opaque, "n-- > 0", "n-- <= 0"],
    // The same name, but now that of the parameter.
    [shadowed, "int k;", "int j;"],
  ])("mutation %# fails", (text, from, to) => {
    expect(() => checkWith(text, from, to)).toThrow(CheckError);
  });
});
