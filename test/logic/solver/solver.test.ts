import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { and, atLeast, comparison, congruence, equal, greater, normalise, not, or } from "../../../logic/formula.js";
import { C_NOTATION, printFormula } from "../../../logic/print.js";
import { formulaToSmt } from "../../../logic/smtlib.js";
import { join } from "../../../logic/solver/join.js";
import { project } from "../../../logic/solver/project.js";
import { loadSolver, Solver } from "../../../logic/solver/solver.js";
import { addScaled, constant, offset, scale, variable } from "../../../logic/term.js";
import { runZ3 } from "../../../logic/z3/z3.js";

const NAMES = ["a", "b", "c", "d"];
const [a, b, c] = NAMES.map(variable);

const terms = fc
  .tuple(
    fc.array(fc.tuple(fc.constantFrom(...NAMES), fc.bigInt(-4n, 4n)), { minLength: 1, maxLength: 3 }),
    fc.bigInt(-9n, 9n),
  )
  .map(([monomials, start]) =>
    monomials.reduce((sum, [name, factor]) => addScaled(sum, factor, variable(name)), constant(start)),
  );
const comparisons = fc
  .tuple(fc.constantFrom(">=", ">=", ">=", ">", "="), terms)
  .map(([kind, term]) => comparison(kind, term));
const congruences = fc
  .tuple(fc.constantFrom("multiple", "nonmultiple"), terms, fc.bigInt(2n, 5n))
  .map(([kind, term, modulus]) => congruence(kind, term, modulus));

function formulas(theory) {
  const atoms = theory === "int" ? fc.oneof({ weight: 8, arbitrary: comparisons }, congruences) : comparisons;
  const parts = fc.oneof({ weight: 5, arbitrary: atoms }, fc.array(atoms, { minLength: 2, maxLength: 3 }).map(or));
  return fc.array(parts, { minLength: 1, maxLength: 10, size: "max" }).map(and);
}

describe.each(["int", "real"])("over the theory %s", (theory) => {
  const ours = new Solver(theory);

  test("satisfiability agrees with Z3, and is seldom unknown", async () => {
    const z3 = await loadSolver("z3", theory);
    const counts = { sat: 0, unsat: 0, unknown: 0 };
    for (const formula of fc.sample(formulas(theory), { seed: 1, numRuns: 1500 })) {
      const [answer, expected] = [ours.check(formula), z3.check(formula)];
      counts[answer]++;
      if (answer !== "unknown" && expected !== "unknown") expect(answer, formula.key).toBe(expected);
    }
    expect(Math.min(counts.sat, counts.unsat)).toBeGreaterThan(200);
    expect(counts.unknown).toBeLessThan(15);
  });

  test("normal forms, entailments, projections and joins hold in Z3", async () => {
    const sort = theory === "int" ? "Int" : "Real";
    const refutes = (premise, goal) => {
      const [given, wanted] = [premise, goal].map((formula) => formulaToSmt(formula, theory, String));
      const declarations = NAMES.map((name) => `(declare-const ${name} ${sort})`).join("");
      return (
        runZ3(
          { script: `(push)${declarations}(assert ${given})(assert (not ${wanted}))(check-sat)(pop)` },
          60,
        ).trim() === "sat"
      );
    };
    const keep = (name) => name < "c";
    const property = fc.property(formulas(theory), formulas(theory), comparisons, (first, second, goal) => {
      const projected = project(first, keep, ours);
      expect(projected.variables.every(keep)).toBe(true);
      expect(refutes(first, projected)).toBe(false);
      expect(refutes(first, normalise(first, theory)) || refutes(normalise(first, theory), first)).toBe(false);
      expect(refutes(or([first, second]), join([first, second], ours))).toBe(false);
      if (ours.entails(first, goal)) expect(refutes(first, goal)).toBe(false);
    });
    fc.assert(property, { seed: 2, numRuns: 200 });
  });
});

test("integers have gaps that the reals fill", () => {
  const between = and([greater(a, b), greater(offset(b, 1n), a)]);
  expect(new Solver("int").check(between)).toBe("unsat");
  expect(new Solver("real").check(between)).toBe("sat");
});

test("numbers beyond a double's precision stay apart", () => {
  const big = 9007199254740992n;
  expect(new Solver("int").entails(equal(a, constant(big + 1n)), not(equal(a, constant(big))))).toBe(true);
});

test("projection keeps order and parity", () => {
  const onto = (parts) =>
    printFormula(
      project(and(parts), (name) => name !== "b", new Solver("int")),
      C_NOTATION,
    );
  expect(onto([atLeast(a, b), atLeast(b, c)])).toBe("a >= c");
  expect(onto([equal(a, scale(b, 2n))])).toBe("a % 2 == 0");
});
