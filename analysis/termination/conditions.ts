// For a loop that need not end: a condition under which it does. Each is a guess until Z3 has confirmed its proof.

import { loopsOf } from "../../chc/graph.js";
import { convexCallInvariants } from "../../chc/invariants/convex-calls.js";
import { type Clause, calleesOf, clausesOf, isParameterOf, type Program, parametersOf } from "../../chc/program.js";
import { pruned } from "../../chc/transform.js";
import { inTime } from "../../logic/deadline.js";
import {
  and,
  atLeast,
  atomsOf,
  congruence,
  FALSE,
  type Formula,
  isComparison,
  normalise,
  substitute,
  TRUE,
} from "../../logic/formula.js";
import { abs } from "../../logic/integers.js";
import { feasibleCases } from "../../logic/solver/cases.js";
import { halves } from "../../logic/solver/join.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import { isConstant, ONE, scale, substituteTerm, subtract, type Variable, variable } from "../../logic/term.js";
import { Smt } from "../../logic/z3/smt.js";
import { present } from "../../syntax/present.js";
import { holdsAtAllCalls } from "../certify.js";
import { attemptProof, type Strategy } from "./prove.js";

export interface Conditions {
  /** By the loop's head, where it must hold when the loop starts. */
  readonly ofLoops: ReadonlyMap<string, Formula>;
  /** Over the inputs. With it, every run ends. */
  readonly ofProgram?: Formula;
}

const MAX_CANDIDATES = 16;
const STRATEGY: Strategy = { ranking: "multiphase", levels: ["none"], maxPhases: 2, isModest: true };

/** For some heads of a compressed, linear program. */
export function findConditions(program: Program, heads: readonly string[], solver: Solver): Conditions {
  const ofLoops = new Map<string, Formula>();
  const ofProgram = inTime(() => {
    const invariants = convexCallInvariants(program, solver);
    if (!holdsAtAllCalls(program, invariants, new Smt(program.theory, solver.deadline))) return undefined;
    const roots = program.entries.map((entry) => entry.predicate);
    for (const { head, nodes } of loopsOf(roots, (name) => calleesOf(program, name)).filter(({ head }) =>
      heads.includes(head),
    )) {
      const clauses = [...nodes]
        .flatMap((name) => clausesOf(program, name))
        .filter(({ calls }) => nodes.has(calls[0]?.predicate ?? ""));
      const known = invariants.get(head) ?? FALSE;
      const endsUnder = (condition: Formula): boolean => {
        const entries = [{ predicate: head, constraint: and([known, condition]) }];
        const attempt = attemptProof(pruned({ ...program, clauses, entries }), STRATEGY, solver);
        // That it ends if it never starts helps nobody.
        return attempt.isComplete && attempt.loops.length > 0 && attempt.certify();
      };
      if (endsUnder(TRUE)) continue;
      const isNews = (condition: Formula): boolean =>
        solver.maybeSatisfiable(and([known, condition])) && !solver.entails(known, condition);
      for (const candidate of candidatesAt(program, head, clauses, solver).filter(isNews).slice(0, MAX_CANDIDATES)) {
        const found = ofLoops.get(head);
        if ((!found || solver.entails(found, candidate)) && endsUnder(candidate)) ofLoops.set(head, candidate);
      }
    }
    return onInputs(program, ofLoops, solver);
  });
  return { ofLoops, ofProgram };
}

/** A side of one of its tests, the direction of a step, or that some path is never taken. */
function candidatesAt(program: Program, head: string, inside: readonly Clause[], solver: Solver): Formula[] {
  const isOwn = ({ variables }: Formula): boolean =>
    variables.length > 0 && variables.every(isParameterOf(program, head));
  const tests = clausesOf(program, head)
    .flatMap(({ constraint }) => atomsOf(constraint))
    .filter(isComparison)
    .filter(isOwn);
  const rounds = inside.filter((clause) => clause.head === head);
  const updates = inside.map(({ calls }) => present(calls[0]).updates);
  const steps = updates.flatMap((each) => [...each].map(([name, term]) => subtract(term, variable(name))));
  const directions = steps.flatMap((step) => [atLeast(step, ONE), atLeast(scale(step, -1n), ONE)]);
  const isSteady = (name: Variable): boolean =>
    isParameterOf(program, head)(name) && updates.every((each) => !each.has(name));
  const paths = rounds.flatMap(({ constraint }) => feasibleCases(constraint, solver));
  const exclusions = paths
    .flatMap((path) => halves(project(path, isSteady, solver)))
    .map((atom) => solver.negate(atom));
  // "while (n != 0) n -= 2" has to hit its end.
  const hits = tests
    .filter(({ kind }) => kind === "=")
    .flatMap((test) =>
      updates.flatMap((each) => {
        const step = subtract(substituteTerm(test.term, each), test.term);
        if (!isConstant(step) || abs(step.constant) < 2n) return [];
        return halves(test).map((side) => and([side, congruence("multiple", test.term, abs(step.constant))]));
      }),
    );
  const sides = tests.flatMap(halves);
  const all = [...sides, ...directions, ...exclusions, ...sides.map((side) => solver.negate(side)), ...hits];
  return [
    ...new Map(
      all
        .map((one) => normalise(one, "int"))
        .filter(isOwn)
        .map((one) => [one.key, one]),
    ).values(),
  ];
}

/** The same conditions where the program starts, if no other loop comes between and they do for all of it. */
function onInputs(program: Program, ofLoops: Conditions["ofLoops"], solver: Solver): Formula | undefined {
  const [entry] = program.entries;
  if (!entry || ofLoops.size === 0) return undefined;
  const inputs = parametersOf(program, entry.predicate);
  const isUnchanged = (name: Variable): boolean => program.clauses.every(({ calls }) => !calls[0]?.updates.has(name));
  const condition = and(
    [...ofLoops].flatMap(([head, own]) => {
      const direct = clausesOf(program, entry.predicate).flatMap(({ calls }) =>
        calls.filter(({ predicate }) => predicate === head),
      );
      return direct.length > 0
        ? direct.map(({ updates }) => substitute(own, updates))
        : own.variables.every(isUnchanged)
          ? own
          : FALSE;
    }),
  );
  if (condition.variables.length === 0 || !condition.variables.every((name) => inputs.includes(name))) return undefined;
  const entries = [{ ...entry, constraint: and([entry.constraint, condition]) }];
  const attempt = attemptProof({ ...program, entries }, STRATEGY, solver);
  return attempt.isComplete && attempt.loops.length > 0 && attempt.certify() ? condition : undefined;
}
