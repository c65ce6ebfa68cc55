import { variablesOf } from "../../chc/clause.js";
import { traverse } from "../../chc/graph.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { bodyUnder } from "../../chc/interpretation.js";
import {
  argumentsOf,
  type Clause,
  calleesOf,
  clausesOf,
  FAILURE,
  isParameterOf,
  type Program,
  parametersOf,
} from "../../chc/program.js";
import type { Deadline } from "../../logic/deadline.js";
import {
  type Atom,
  atLeast,
  atomsOf,
  FALSE,
  type Formula,
  isJunction,
  or,
  substitute,
  TRUE,
} from "../../logic/formula.js";
import { formulaToSmt, nonLinearToSmt, termToSmt } from "../../logic/smtlib.js";
import { eliminateExactly } from "../../logic/solver/quantifiers.js";
import { ONE, type Variable, ZERO } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import type { Sort } from "./sorts.js";
import { applied, quoteIfNeeded, RESERVED, variableSymbol } from "./symbols.js";

/** A definition with more atoms than this keeps its quantifiers and names its callees, so that it cannot double. */
const MAX_ATOMS = 200;

/**
 * The answer to `(get-model)`. `proved` is a model of the program once the predicates that it lacks have been unfolded
 * or pruned. An unfolded one holds where its clauses say so, and any other may hold everywhere.
 */
export function writeModel(
  program: Program,
  proved: Interpretation,
  sorts: ReadonlyMap<string, readonly Sort[]>,
  deadline: Deadline,
): string[] {
  const { order, backEdgeTargets } = traverse([FAILURE], (name) => calleesOf(program, name));
  const needed = new Set(order);
  const formulas = new Map<string, Formula>();
  const calleesFirst = [...[...sorts.keys()].filter((name) => !needed.has(name)), ...order.toReversed()];
  for (const name of calleesFirst) {
    const known = proved.get(name) ?? (needed.has(name) && !backEdgeTargets.has(name) ? undefined : TRUE);
    if (known) formulas.set(name, known);
  }
  const unfolded = calleesFirst.filter((name) => !formulas.has(name));
  for (const name of unfolded) {
    const formula = deadline.hasPassed ? undefined : leastSolution(program, name, formulas);
    if (formula) formulas.set(name, formula);
  }
  const definitions = [...formulas.keys(), ...unfolded.filter((name) => !formulas.has(name))]
    .filter((name) => name !== FAILURE)
    .map((name) => `  ${writeDefinition(program, name, formulas.get(name), sorts)}`);
  return ["(", ...definitions, ")"];
}

function leastSolution(program: Program, name: string, known: Interpretation): Formula | undefined {
  const isParameter = isParameterOf(program, name);
  const cases: Formula[] = [];
  for (const clause of clausesOf(program, name)) {
    if (clause.nonLinear.length > 0 || !clause.calls.every((call) => known.has(call.predicate))) return undefined;
    const one = eliminateExactly(bodyUnder(clause, known), (other) => !isParameter(other), program.theory);
    if (!one) return undefined;
    cases.push(one);
  }
  return atomsOf(or(cases)).length <= MAX_ATOMS ? or(cases) : undefined;
}

/** By a formula, or else by the predicate's clauses. In both, a `Bool` is a number that is true from 1 up. */
function writeDefinition(
  program: Program,
  name: string,
  formula: Formula | undefined,
  sorts: ReadonlyMap<string, readonly Sort[]>,
): string {
  const declared = present(sorts.get(name));
  // A file of integers can be read over the reals, and its model is then one over the integers too.
  const theory = declared.includes("Int") ? "int" : program.theory;
  const sort = theory === "int" ? "Int" : "Real";
  const parameters = parametersOf(program, name);
  const callees = calleesOf(program, name);
  const symbolOf = new UniqueNames([...RESERVED, name, ...callees]).namer(variableSymbol);
  const booleans = new Set(parameters.filter((_, index) => declared[index] === "Bool"));
  const [one, zero] = [ONE, ZERO].map((term) => termToSmt(term, theory, symbolOf));
  const numberOf = (variable: Variable): string =>
    booleans.has(variable) ? `(ite ${symbolOf(variable)} ${one} ${zero})` : symbolOf(variable);
  const writeAtom = (atom: Atom): string => {
    const [only = "", other] = atom.variables;
    if (other !== undefined || !booleans.has(only)) return formulaToSmt(atom, theory, numberOf);
    const [ifTrue, ifFalse] = [ONE, ZERO].map((value) => substitute(atom, new Map([[only, value]])) === TRUE);
    if (ifTrue === ifFalse) return String(ifTrue);
    return ifTrue ? symbolOf(only) : `(not ${symbolOf(only)})`;
  };
  const write = (part: Formula): string =>
    isJunction(part) ? connect(part.kind, part.parts.map(write)) : writeAtom(part);
  const writeClause = (clause: Clause): string => {
    const calls = clause.calls.map((call) => {
      const terms = argumentsOf(program, call).map((term, index) =>
        sorts.get(call.predicate)?.[index] === "Bool" ? write(atLeast(term, ONE)) : termToSmt(term, theory, numberOf),
      );
      return applied(declaredSymbol(call.predicate), terms);
    });
    const operations = clause.nonLinear.map((operation) => nonLinearToSmt(operation, theory, numberOf));
    const body = connect("and", [...calls, write(clause.constraint), ...operations]);
    const locals = [...variablesOf(program, clause)].slice(parameters.length);
    return locals.length > 0
      ? `(exists (${locals.map((local) => `(${symbolOf(local)} ${sort})`).join(" ")}) ${body})`
      : body;
  };
  const binders = parameters.map((parameter) => `(${symbolOf(parameter)} ${booleans.has(parameter) ? "Bool" : sort})`);
  const body = formula ? write(formula) : connect("or", clausesOf(program, name).map(writeClause));
  return `(define-fun ${declaredSymbol(name)} (${binders.join(" ")}) Bool ${body})`;
}

function declaredSymbol(name: string): string {
  return RESERVED.includes(name) ? `|${name}|` : quoteIfNeeded(name);
}

function connect(kind: "and" | "or", given: readonly string[]): string {
  const [neutral, absorbing] = kind === "and" ? [TRUE.key, FALSE.key] : [FALSE.key, TRUE.key];
  const parts = [...new Set(given)].filter((part) => part !== neutral);
  if (parts.includes(absorbing)) return absorbing;
  return parts.length > 1 ? `(${kind} ${parts.join(" ")})` : (parts[0] ?? neutral);
}
