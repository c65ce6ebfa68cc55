import fc from "fast-check";
import { expect, test } from "vitest";
import { convexJoin, widen } from "../../../logic/convex/domain.js";
import { and, comparison, congruence, equal, normalise, not, or, substitute, TRUE } from "../../../logic/formula.js";
import { linearFacts } from "../../../logic/non-linear.js";
import { C_NOTATION, printFormula } from "../../../logic/print.js";
import { simplest } from "../../../logic/solver/cases.js";
import { Solver } from "../../../logic/solver/solver.js";
import { addScaled, constant, variable } from "../../../logic/term.js";
import { Smt } from "../../../logic/z3/smt.js";

const [x, y, z] = ["x", "y", "z"].map(variable);
const [solver, smt] = [new Solver("int"), new Smt("int")];
const point = (...values) => and(values.map((value, index) => equal([x, y, z][index], constant(value))));
const small = fc.bigInt(-4n, 4n);
const term = fc
  .tuple(small, small, small, small)
  .map(([a, b, c, d]) => addScaled(addScaled(addScaled(constant(d), a, x), b, y), c, z));
const atom = fc.oneof(
  fc.tuple(fc.constantFrom(">=", ">=", "="), term).map(([kind, sum]) => comparison(kind, sum)),
  fc.tuple(term, fc.bigInt(2n, 4n)).map(([sum, modulus]) => congruence("multiple", sum, modulus)),
);
const conjunction = fc
  .array(atom, { minLength: 1, maxLength: 4 })
  .map((atoms) => normalise(and(atoms), "int"))
  .filter((formula) => solver.check(formula) === "sat");
const escapes = (narrow, wide) => smt.check({ formulas: [narrow, not(wide)] }) === "sat";

test("the join finds faces, equations and congruences that neither side states", () => {
  const joined = convexJoin([point(0n, 1n, 0n), point(3n, 7n, 0n), point(9n, 19n, 2n)], solver);
  for (const fact of [
    equal(y, addScaled(constant(1n), 2n, x)),
    congruence("multiple", x, 3n),
    congruence("multiple", z, 2n),
  ])
    expect(escapes(joined, fact), printFormula(fact, C_NOTATION)).toBe(false);
  expect(smt.check({ formulas: [joined, point(3n, 7n, 2n)] })).toBe("unsat");
});

test("joins and widenings contain their operands, and `simplest` keeps the meaning, by Z3", () => {
  fc.assert(
    fc.property(conjunction, conjunction, (first, second) => {
      const [either, joined] = [or([first, second]), convexJoin([first, second], solver)];
      expect(escapes(either, joined)).toBe(false);
      expect(escapes(either, widen(first, joined, [second], solver))).toBe(false);
      const short = simplest(either, TRUE, solver);
      expect(escapes(either, short) || escapes(short, either)).toBe(false);
    }),
    { seed: 6, numRuns: 200 },
  );
});

test.each(["*", "/", "%"])("the linear facts about %s hold", (operator) => {
  const compute = { "*": (a, b) => a * b, "/": (a, b) => a / b, "%": (a, b) => a % b }[operator];
  for (let a = -9n; a <= 9n; a++) {
    for (let b = -9n; b <= 9n; b++) {
      if (b === 0n && operator !== "*") continue;
      const values = new Map(
        [
          ["x", a],
          ["y", b],
          ["z", compute(a, b)],
        ].map(([name, value]) => [name, constant(value)]),
      );
      for (const right of a === b ? [x, y] : [y])
        expect(substitute(linearFacts({ result: "z", operator, left: x, right }), values), `${a} ${b}`).toBe(TRUE);
    }
  }
});
