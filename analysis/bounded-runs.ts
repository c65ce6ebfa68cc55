import { chainOf, type Derivation, holdsOf, sameTerms, type Use, useOf } from "../chc/derivation.js";
import { type Clause, clausesOf, type Fact, type Program, parametersOf } from "../chc/program.js";
import { and, atLeast, type Formula, or, substitute, TRUE } from "../logic/formula.js";
import { constant, type NonLinear, ONE, substituteTerm, type Term, variable } from "../logic/term.js";
import { valueIn } from "../logic/z3/model.js";
import type { Smt } from "../logic/z3/smt.js";
import { present } from "../syntax/invariant.js";

export interface Run {
  /** Absent if it makes no step. */
  readonly derivation: Derivation | undefined;
  readonly clauses: readonly Clause[];
  /** The state before each step, and after the last unless that ends the run. */
  readonly states: readonly { readonly predicate: string; readonly values: readonly bigint[] }[];
}

/** Uses of clauses in one question. */
const MAX_USES = 1500;

/**
 * Bounded model checking of a linear program: a run of `least` to `most` exact clauses from an entry, which arrives at
 * a goal, or without goals, comes to an end.
 */
export function findRun(
  program: Program,
  goals: readonly Fact[] | undefined,
  [least, most]: readonly [number, number],
  smt: Smt,
): Run | undefined {
  const flag = (name: string): Formula => atLeast(variable(name), ONE);
  const stateAt = (predicate: string, depth: number): Term[] =>
    parametersOf(program, predicate).map((name) => variable(`${name}~${predicate}~${depth}`));
  const formulas: Formula[] = [];
  const nonLinear: NonLinear[] = [];
  const endings: { depth: number; predicate?: string; formula: Formula }[] = [];
  // For each depth and predicate, the ways to arrive there. The end of a run is the predicate "".
  const layers: Map<string, { flag: string; use?: Use }[]>[] = [new Map()];
  const arrive = (depth: number, predicate: string, body: Formula, use?: Use): void => {
    const name = `%taken${formulas.length}`;
    formulas.push(or([atLeast(constant(0n), variable(name)), body]));
    const layer = present(layers[depth]);
    layer.set(predicate, [...(layer.get(predicate) ?? []), { flag: name, use }]);
  };
  for (const { predicate, constraint } of program.entries)
    arrive(0, predicate, holdsOf(program, predicate, constraint, stateAt(predicate, 0)));

  for (let depth = 0; depth <= most && formulas.length < MAX_USES; depth++) {
    layers.push(new Map());
    for (const [predicate, ways] of present(layers[depth])) {
      const isHere = or(ways.map((way) => flag(way.flag)));
      const wanted = goals?.filter((goal) => goal.predicate === predicate).map((goal) => goal.constraint);
      if (depth >= least && (wanted ? wanted.length > 0 : predicate === "")) {
        const there = wanted ? holdsOf(program, predicate, or(wanted), stateAt(predicate, depth)) : TRUE;
        endings.push({ depth, predicate, formula: and([isHere, there]) });
      }
      for (const clause of depth < most ? clausesOf(program, predicate) : []) {
        const [call] = clause.calls;
        if (!clause.exact || (goals && !call)) continue;
        const use = useOf(program, clause, String(formulas.length));
        const state = stateAt(predicate, depth);
        const toState = new Map(
          use.head.map((term, index) => [present(term.monomials[0]).variable, present(state[index])]),
        );
        const next = call ? sameTerms(stateAt(call.predicate, depth + 1), present(use.calls[0])) : [];
        for (const operation of use.nonLinear) {
          const [left, right] = [substituteTerm(operation.left, toState), substituteTerm(operation.right, toState)];
          nonLinear.push({ ...operation, left, right });
        }
        arrive(
          depth + 1,
          call?.predicate ?? "",
          and([isHere, substitute(and([...use.formulas, ...next]), toState)]),
          use,
        );
      }
    }
  }
  if (endings.length === 0) return undefined;
  const marked = endings.map(({ formula }, index) => or([atLeast(constant(0n), variable(`%end${index}`)), formula]));
  const model = smt.solve({
    formulas: [...formulas, ...marked, or(endings.map((_, index) => flag(`%end${index}`)))],
    nonLinear,
  });
  if (typeof model === "string") return undefined;

  const isSet = (name: string): boolean => {
    const value = model.get(name);
    return value !== undefined && value.numerator >= value.denominator;
  };
  let { depth, predicate = "" } = present(endings.find((_, index) => isSet(`%end${index}`)));
  const [clauses, states]: [Clause[], Run["states"][number][]] = [[], []];
  for (; ; depth--) {
    if (predicate !== "")
      states.unshift({ predicate, values: stateAt(predicate, depth).map((term) => valueIn(model, term)) });
    const { use } = present(layers[depth]?.get(predicate)?.find((way) => isSet(way.flag)));
    if (!use) return { derivation: chainOf(clauses), clauses, states };
    clauses.unshift(use.clause);
    predicate = use.clause.head;
  }
}
