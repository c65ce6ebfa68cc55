import { holdsOf, useOf, withOperands } from "../chc/derivation.js";
import type { Interpretation } from "../chc/interpretation.js";
import { bodyUnder } from "../chc/interpretation.js";
import { clausesOf, type Program, parametersOf } from "../chc/program.js";
import { and, FALSE, type Formula, not, substitute } from "../logic/formula.js";
import { variable } from "../logic/term.js";
import type { Question, Smt } from "../logic/z3/smt.js";
import { CheckError } from "../syntax/diagnostic.js";
import { checkClauses } from "./check/clauses.js";

// Plain entailments, asked of Z3 before a verdict is printed. Our own solver has no part in them.

export function areAllImpossible(questions: readonly Question[], smt: Smt): boolean {
  return smt.checkEach(questions).every((answer) => answer === "unsat");
}

/** Whether a specialised program passes the check against its input. */
export function simulates(input: Program, result: Program, smt: Smt): boolean {
  try {
    checkClauses(input, result, smt);
    return true;
  } catch (error) {
    if (error instanceof CheckError) return false;
    throw error;
  }
}

/** Whether every clause holds under the interpretation, which then contains all answers. */
export function isModel(program: Program, model: Interpretation, smt: Smt): boolean {
  const questions = program.clauses.map((clause) => ({
    formulas: [bodyUnder(clause, model), not(model.get(clause.head) ?? FALSE)],
    nonLinear: clause.nonLinear,
  }));
  const answers = smt.checkEach(questions.map(({ formulas }) => ({ formulas })));
  return areAllImpossible(
    questions.filter((_, index) => answers[index] !== "unsat"),
    smt,
  );
}

/** Whether the interpretation holds at the entries, and at each call that a clause makes from where it holds. */
export function holdsAtAllCalls(program: Program, invariants: Interpretation, smt: Smt): boolean {
  const at = (name: string): Formula => invariants.get(name) ?? FALSE;
  return areAllImpossible(
    [
      ...program.entries.map((entry) => ({ formulas: [entry.constraint, not(at(entry.predicate))] })),
      ...program.clauses.flatMap(({ head, constraint, calls }) =>
        calls.map((call) => ({ formulas: [at(head), constraint, not(substitute(at(call.predicate), call.updates))] })),
      ),
    ],
    smt,
  );
}

/** Whether every state of the interpretation has an exact clause whose calls are all in the interpretation again. */
export function canAlwaysGoOn(program: Program, states: Interpretation, smt: Smt): boolean {
  return [...states].every(([name, formula]) => {
    if (formula === FALSE) return true;
    const parameters = parametersOf(program, name);
    const ways = clausesOf(program, name).flatMap((clause, index) => {
      const use = useOf(program, clause, String(index));
      const toHead = new Map(parameters.map((parameter) => [`${parameter}~${index}`, variable(parameter)]));
      const onward = clause.calls.map((call, position) =>
        holdsOf(program, call.predicate, states.get(call.predicate) ?? FALSE, use.calls[position] ?? []),
      );
      const body = substitute(and([...use.formulas, ...onward]), toHead);
      const nonLinear = withOperands(use.nonLinear, toHead);
      // A product has one value, so it can be named outside the quantifier. Its operands must be known there.
      const fixed = new Set([...parameters, ...nonLinear.map(({ result }) => result)]);
      const isSettled = nonLinear.every(({ left, right }) =>
        [...left.monomials, ...right.monomials].every((monomial) => fixed.has(monomial.variable)),
      );
      const hidden = body.variables.filter((other) => !fixed.has(other));
      return clause.exact && isSettled && body !== FALSE ? [{ hidden, formulas: [body], nonLinear }] : [];
    });
    return (
      smt.check({ formulas: [formula], nonLinear: ways.flatMap((way) => way.nonLinear), excluded: ways }) === "unsat"
    );
  });
}
