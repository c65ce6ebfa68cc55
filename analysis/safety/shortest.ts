import { strictlyInTime } from "../../logic/deadline.js";
import { atomsOf, type Formula, normalise, not } from "../../logic/formula.js";
import { simplest } from "../../logic/solver/cases.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Smt } from "../../logic/z3/smt.js";

/** A condition as a choice between cases or as a conjunction of choices, if Z3 agrees that it says the same. */
export function shortest(given: Formula, domain: Formula, solver: Solver): Formula {
  const formula = normalise(given, solver.theory);
  const smt = new Smt(solver.theory, solver.deadline);
  const forms = [() => not(simplest(not(formula), domain, solver)), () => simplest(formula, domain, solver)].flatMap(
    (form) => {
      const found = strictlyInTime(solver.deadline, () => {
        const other = normalise(form(), solver.theory);
        const differences = [{ formulas: [domain, other, not(formula)] }, { formulas: [domain, formula, not(other)] }];
        return smt.checkEach(differences).every((answer) => answer === "unsat") ? other : undefined;
      });
      return found ?? [];
    },
  );
  return [...forms, formula].reduce((best, other) => (atomsOf(other).length < atomsOf(best).length ? other : best));
}
