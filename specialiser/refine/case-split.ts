import type { Program } from "../../chc/program.js";
import { and, not, substitute } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Properties } from "../generalise.js";

const MAX_SPLITS = 4;
const MAX_CLAUSE_CASES = 12;

/** Algorithm 1 only tracks what a clause entails, so this splits each clause by some properties of its callee. */
export function splitByProperties(program: Program, properties: Properties, solver: Solver): Program {
  const clauses = program.clauses.flatMap((clause) => {
    let [cases, splits] = [[clause.constraint], 0];
    for (const call of clause.calls) {
      for (const property of properties.get(call.predicate) ?? []) {
        const there = substitute(property, call.updates);
        const finer = cases.flatMap((one) => {
          const { allows, entails } = solver.assuming(one);
          return !allows(there) || entails(there) ? [one] : [and([one, there]), and([one, not(there)])];
        });
        if (finer.length > cases.length && finer.length <= MAX_CLAUSE_CASES && splits++ < MAX_SPLITS) cases = finer;
      }
    }
    return cases.map((constraint) => ({ ...clause, constraint }));
  });
  return { ...program, clauses };
}
