import { and, equal, type Formula, substitute } from "../logic/formula.js";
import { project } from "../logic/solver/project.js";
import type { Solver } from "../logic/solver/solver.js";
import { type Term, type Variable, variable } from "../logic/term.js";
import { type Call, isParameterOf, type Program } from "./program.js";

const NEXT = "%next.";

/** What a constraint on a clause's variables says about a call's arguments, in the names of the callee's parameters. */
export function imageOf(program: Program, constraint: Formula, call: Call, solver: Solver): Formula {
  const isParameter = isParameterOf(program, call.predicate);
  const equations: Formula[] = [];
  const renaming = new Map<Variable, Term>();
  for (const [name, argument] of call.updates) {
    equations.push(equal(variable(NEXT + name), argument));
    renaming.set(NEXT + name, variable(name));
  }
  const keep = (name: Variable): boolean => renaming.has(name) || (isParameter(name) && !call.updates.has(name));
  return substitute(project(and([constraint, ...equations]), keep, solver), renaming);
}
