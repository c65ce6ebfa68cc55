// The exact clauses of a program, prepared for runs with numbers.

import { variablesOf } from "../../chc/clause.js";
import { groupBy } from "../../chc/group-by.js";
import type { Intake, Places } from "../../chc/places.js";
import { argumentsOf, type Clause, clausesOf, isParameterOf, type Program } from "../../chc/program.js";
import { and, conjuncts } from "../../logic/formula.js";
import { asVariable, type Operation, termVariables, type Variable } from "../../logic/term.js";
import { applyOperator } from "../../syntax/operators.js";
import { intakesOf } from "../witness.js";
import type { StepProblem } from "./solve-step.js";

export interface Rule extends StepProblem {
  readonly clause: Clause;
  readonly intakes: readonly Intake[];
  /** They get their values when its first call returns. */
  readonly outputs: readonly Variable[];
}

export class Rules {
  private readonly byHead = new Map<string, readonly Rule[]>();

  /** An `exact` clause of C may have operations that its `places` know. Only C can have calls that return. */
  constructor(
    readonly program: Program,
    readonly places: Places | undefined,
    /** A variable that a step sets to any value gets none until a step needs it, which can then choose. No run shows it. */
    readonly isLazy = false,
  ) {}

  of(predicate: string): readonly Rule[] {
    const rules =
      this.byHead.get(predicate) ??
      clausesOf(this.program, predicate)
        .filter(({ exact, calls }) => exact && (calls.length <= 1 || this.places))
        .map((clause) => this.ruleOf(clause));
    this.byHead.set(predicate, rules);
    return rules;
  }

  private ruleOf(clause: Clause): Rule {
    const { program, places } = this;
    const { unknowns, outputs = [] } = places?.fidelities.get(clause.steps) ?? {};
    const all = variablesOf(program, clause);
    const intakes = intakesOf(places, clause, (name) => all.has(name));
    const operations = clause.nonLinear.map(
      (one): Operation => ({ ...one, apply: (left, right) => applyOperator(one.operator, left, right) }),
    );
    for (const [name, { operation }] of [...(unknowns ?? [])].reverse()) {
      if (!operation || !all.has(name)) continue;
      operations.push(operation);
      for (const operand of [operation.left, operation.right].flatMap(termVariables)) all.add(operand);
    }
    // All that it says of an output is its type.
    const constraint = and(
      conjuncts(clause.constraint).filter(({ variables }) => !variables.some((one) => outputs.includes(one))),
    );
    const isParameter = isParameterOf(program, clause.head);
    const inputs = intakes.flatMap(({ term }) => termVariables(term));
    const locals = [...new Set([...inputs.filter((name) => all.has(name)), ...all])].filter(
      (name) => !isParameter(name) && !outputs.includes(name),
    );
    const terms = [
      ...operations.flatMap(({ left, right }) => [left, right]),
      ...clause.calls.flatMap(({ updates }) => [...updates.values()]),
    ];
    const uses = groupBy([...constraint.variables, ...terms.flatMap(termVariables)], (name) => name);
    const passed = clause.calls.flatMap((call) => argumentsOf(program, call).flatMap((term) => asVariable(term) ?? []));
    const isPassedOnce = (name: Variable): boolean => passed.filter((one) => one === name).length === 1;
    const isUpdate = (name: Variable): boolean =>
      clause.calls.some(({ updates }) => [...updates.values()].some((term) => asVariable(term) === name));
    const isLeftOpen = (name: Variable): boolean =>
      this.isLazy && isPassedOnce(name) && (uses.get(name)?.length ?? 0) === (isUpdate(name) ? 1 : 0);
    const open = new Set([...locals.filter(isLeftOpen), ...outputs]);
    const names = [...new Set([...locals, ...uses.keys()])].filter((name) => !open.has(name));
    return { clause, constraint, operations, locals, names, intakes, outputs };
  }
}
