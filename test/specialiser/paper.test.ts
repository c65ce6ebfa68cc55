import { expect, test } from "vitest";
import { atLeast, greater, TRUE } from "../../logic/formula.js";
import { Solver } from "../../logic/solver.js";
import { offset, variable, ZERO } from "../../logic/term.js";
import { fold } from "../../specialiser/fold.js";
import { abstractedPredicates, generaliser } from "../../specialiser/generalise.js";
import { minimise } from "../../specialiser/minimise.js";
import { specialise } from "../../specialiser/specialise.js";
import { unfolder } from "../../specialiser/unfold.js";

const [x, y, m] = ["x", "y", "m"].map(variable);
const [running, stopped, below, reached] = [greater(x, ZERO), atLeast(ZERO, x), greater(m, y), atLeast(y, m)];
const call = (predicate, updates = {}) => ({ predicate, updates: new Map(Object.entries(updates)) });
const clause = (head, constraint, ...calls) => ({ head, constraint, calls, nonLinear: [], exact: true, steps: [] });

// Figure 3(b), with `y++` as a step of its own for the unfolding rule to pass through.
const program = {
  theory: "real",
  predicates: new Map(
    ["start", "while0", "if0", "step0"].map((name) => [
      name,
      { name, parameters: name === "start" ? [] : ["x", "y", "m"] },
    ]),
  ),
  clauses: [
    clause("start", TRUE, call("while0")),
    clause("while0", running, call("if0")),
    clause("while0", stopped),
    clause("if0", below, call("step0")),
    clause("step0", TRUE, call("while0", { y: offset(y, 1n) })),
    clause("if0", reached, call("while0", { x: offset(x, -1n) })),
  ],
  entries: [{ predicate: "start", constraint: TRUE }],
};

function sizeAfter(abstraction, atWhile, atIf, finish = (entries) => entries) {
  const solver = new Solver("real");
  const properties = new Map([
    ["while0", atWhile],
    ["if0", atIf],
  ]);
  const generalise = generaliser(
    program,
    { at: abstractedPredicates(program, ["start"], abstraction), properties },
    solver,
  );
  const { entries } = specialise(program.entries, { unfold: unfolder(program, "branch", solver), generalise });
  const { predicates, clauses } = fold(program, finish(entries), solver);
  return [predicates.size, clauses.length];
}

test("Example 3 has six predicates and nine clauses", () => {
  expect(sizeAfter("recursive", [running, stopped, below, reached], [below, reached])).toEqual([6, 9]);
});

test("the smaller set of properties gives the input back", () => {
  expect(sizeAfter("all", [running, stopped], [below, reached])).toEqual([3, 5]);
});

test("the larger set gives more versions, which minimisation merges", () => {
  const larger = ["recursive", [running, stopped, greater(m, offset(y, -1n)), reached], [running, below, reached]];
  expect(sizeAfter(...larger)).toEqual([9, 14]);
  expect(sizeAfter(...larger, minimise)).toEqual([6, 9]);
});
