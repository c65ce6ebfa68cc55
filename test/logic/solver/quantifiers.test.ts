import { expect, test } from "vitest";
import { and, comparison, congruence, or } from "../../../logic/formula.js";
import { formulaToSmt } from "../../../logic/smtlib.js";
import { eliminateExactly } from "../../../logic/solver/quantifiers.js";
import { addScaled, constant, variable } from "../../../logic/term.js";
import { chooser } from "../../chooser.js";
import { z3 } from "../../z3-command.js";

const isHidden = (name) => name === "h" || name === "k";

function randomFormula(seed, theory) {
  const { below, pick } = chooser(seed);
  const term = () =>
    ["x", "h", "k"].reduce(
      (sum, name) => addScaled(sum, BigInt(pick([0, 0, 1, -1, 2, -3])), variable(name)),
      constant(BigInt(below(9) - 4)),
    );
  const atom = () =>
    theory === "int" && below(4) === 0
      ? congruence(pick(["multiple", "nonmultiple"]), term(), BigInt(2 + below(3)))
      : comparison(pick([">=", ">=", ">", "="]), term());
  return and(Array.from({ length: 2 + below(3) }, () => (below(4) === 0 ? or([atom(), atom()]) : atom())));
}

test.each([
  ["int", "Int", ["(- 7)", "(- 3)", "(- 2)", "(- 1)", "0", "1", "2", "3", "4", "9"]],
  ["real", "Real", ["(- 3.0)", "(- 1.0)", "(- 0.5)", "0.0", "(/ 1.0 3.0)", "0.5", "1.0", "2.0", "4.0"]],
] as const)("over %s, the result holds exactly where Z3 finds hidden values", (theory, sort, values) => {
  const [before, after] = [[], []];
  let eliminated = 0;
  for (let seed = 1; seed <= 150; seed++) {
    const formula = randomFormula(seed, theory);
    const result = eliminateExactly(formula, isHidden, theory);
    if (!result) continue;
    eliminated++;
    expect(result.variables.filter(isHidden)).toEqual([]);
    const ask = (one) =>
      values.map(
        (value) => `(push)(assert (= x ${value}))(assert ${formulaToSmt(one, theory, String)})(check-sat)(pop)`,
      );
    before.push(...ask(formula));
    after.push(...ask(result));
  }
  const declarations = ["x", "h", "k"].map((name) => `(declare-const ${name} ${sort})`).join("");
  const expected = z3(declarations + before.join("")).split("\n");
  expect(new Set(expected)).toEqual(new Set(["sat", "unsat"]));
  expect(z3(declarations + after.join("")).split("\n")).toEqual(expected);
  expect(eliminated).toBeGreaterThan(140);
});
