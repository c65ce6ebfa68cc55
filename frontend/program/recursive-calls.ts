import { conjunctiveCallInvariants } from "../../chc/invariants/conjunctive.js";
import type { Place } from "../../chc/places.js";
import { FAILURE } from "../../chc/program.js";
import { START } from "../../chc/step.js";
import { and, FALSE, type Formula, substitute } from "../../logic/formula.js";
import { Solver } from "../../logic/solver/solver.js";
import { type Term, type Variable, variable } from "../../logic/term.js";
import type { CVariable, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { lowerProgram } from "./whole-program.js";

/**
 * Where a function may come to call itself with inputs that do not meet a condition, although its own did.
 * `names` are those that the condition uses.
 */
export function callThatMayBreak(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  condition: Formula,
  names: ReadonlyMap<CVariable, Variable>,
): Place | undefined {
  const { tokens, unseen } = unit;
  const uses = tokens.flatMap(({ text }, index) => (text === definition.name ? [index] : []));
  const hasHiddenCaller =
    uses.some((index) => tokens[index + 1]?.text !== "(") ||
    unseen.names.has(definition.name) ||
    unseen.behind.size > 0;
  if (uses.length <= 1 && !hasHiddenCaller) return undefined;

  const saidOf = (termOf: (key: CVariable) => Term | undefined): Formula =>
    substitute(condition, new Map([...names].map(([key, name]) => [name, termOf(key) ?? variable(`any.${name}`)])));
  const whole = lowerProgram(unit, definition, {
    goal: "safety",
    inline: false,
    errors: "calls of the entry",
    rule: (inputs) => saidOf((key) => inputs.get(key)),
  });
  const { program, places } = whole;
  const constraint = saidOf((key) => {
    const name = whole.names.get(key);
    return name === undefined ? undefined : variable(name);
  });
  const solver = new Solver("int");
  const invariants = conjunctiveCallInvariants(program, [{ predicate: START, constraint }], solver);
  for (const { head, steps, constraint: guard } of program.clauses.filter((clause) => clause.head !== FAILURE)) {
    const place =
      places.failures.get(steps) ?? (hasHiddenCaller || whole.isRecursive ? places.unseen.get(steps) : undefined);
    if (place && solver.maybeSatisfiable(and([invariants.get(head) ?? FALSE, guard]))) return place;
  }
  return undefined;
}
