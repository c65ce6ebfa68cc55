import { Bounds } from "../../logic/bounds.js";
import { and, type Comparison, casesOf, FALSE, type Formula, isComparison, or } from "../../logic/formula.js";
import { combineBounds, isExactOverIntegers, occurrencesIn } from "../../logic/solver/eliminate.js";
import { solveEquations } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Variable } from "../../logic/term.js";
import type { Transition } from "./system.js";

/** With more cases than this, it is cheaper for a prover to assume that a run can always stop. */
const MAX_STUCK_CASES = 4;
const MAX_EXPANDED_CASES = 64;
const MAX_BOUNDS = 64;

/** Guards that between them hold in each known state that has no transition. They may hold in others too. */
export function stuckCases(
  leaving: readonly Transition[],
  known: Formula,
  isState: (name: Variable) => boolean,
  solver: Solver,
): Comparison[][] {
  const assumption = solver.assuming(known);
  const enabled = leaving.map(({ guard }) => {
    const open = guard.filter((atom) => !assumption.entails(atom));
    return surelyEnabled(open, isState, solver);
  });
  const stuck = solver.negate(or(enabled));
  if (!assumption.allows(stuck)) return [];
  const cases = casesOf(stuck, MAX_EXPANDED_CASES)?.filter((atoms) => assumption.allows(and(atoms)));
  if (!cases || cases.length > MAX_STUCK_CASES) return [[]];
  return cases.map((atoms) => new Bounds(atoms).parts().filter(isComparison));
}

/** States in which some values of the local variables satisfy the guard. Only exact eliminations are made. */
function surelyEnabled(guard: readonly Formula[], isState: (name: Variable) => boolean, solver: Solver): Formula {
  for (let parts = solveEquations(guard, isState, solver.theory); ; ) {
    const open = parts.filter((part) => !part.variables.every(isState));
    if (open.length === 0) return and(parts);
    if (!open.every(isComparison) || open.length > MAX_BOUNDS) return FALSE;
    const next = occurrencesIn(open).find((bounds) => !isState(bounds.name) && isExactOverIntegers(bounds));
    if (!next) return FALSE;
    const others = parts.filter((part) => !part.variables.includes(next.name));
    parts = solveEquations([...others, ...combineBounds(next, solver.theory)], isState, solver.theory);
  }
}
