import { chainOf, type Derivation, holdsOf, sameTerms, type Use, useOf, withOperands } from "../chc/derivation.js";
import { type Clause, clausesOf, type Fact, type Program, parametersOf } from "../chc/program.js";
import { and, atLeast, type Formula, or, substitute, TRUE } from "../logic/formula.js";
import type { Variable } from "../logic/term.js";
import { asVariable, type NonLinear, type Term, variable, ZERO } from "../logic/term.js";
import type { Model } from "../logic/z3/model.js";
import { flag, isSet, valueIn } from "../logic/z3/model.js";
import type { Smt } from "../logic/z3/smt.js";
import { present } from "../syntax/present.js";

export interface BoundedRun {
  /** Absent if it makes no step. */
  readonly derivation: Derivation | undefined;
  /** The state before each step, and after the last unless that ends the run. */
  readonly states: readonly { readonly predicate: string; readonly values: readonly bigint[] }[];
}

/** Uses of clauses in one question. */
const MAX_USES = 1500;

/** The predicate at which a run is once it has ended. */
const END = "";

/** For each depth and predicate, the ways to arrive there, each with the flag that says that it is taken. */
type Layers = Map<string, { readonly flagName: Variable; readonly use?: Use }[]>[];

/** All runs up to some depth, as one question. */
interface Unrolling {
  readonly layers: Layers;
  readonly formulas: Formula[];
  readonly nonLinear: NonLinear[];
}

interface Ending {
  readonly depth: number;
  readonly predicate: string;
  readonly formula: Formula;
}

/**
 * Bounded model checking of a linear program: a run of `least` to `most` exact clauses from an entry, which arrives at
 * a goal, or without goals, comes to an end.
 */
export function findRun(
  program: Program,
  goals: readonly Fact[] | undefined,
  [least, most]: readonly [number, number],
  smt: Smt,
): BoundedRun | undefined {
  const unrolling: Unrolling = { layers: [new Map()], formulas: [], nonLinear: [] };
  const { layers, formulas, nonLinear } = unrolling;
  const endings: Ending[] = [];
  for (const { predicate, constraint } of program.entries)
    arrive(unrolling, 0, predicate, holdsOf(program, predicate, constraint, stateAt(program, predicate, 0)));

  for (let depth = 0; depth <= most && formulas.length < MAX_USES; depth++) {
    layers.push(new Map());
    for (const [predicate, ways] of present(layers[depth])) {
      const isHere = or(ways.map((way) => flag(way.flagName)));
      const isGoal = depth >= least ? goalAt(program, goals, predicate, depth) : undefined;
      if (isGoal) endings.push({ depth, predicate, formula: and([isHere, isGoal]) });
      for (const clause of depth < most ? clausesOf(program, predicate) : [])
        if (clause.exact && (!goals || clause.calls.length > 0)) addStep(unrolling, program, clause, depth, isHere);
    }
  }
  if (endings.length === 0) return undefined;

  const flagOf = (index: number): Variable => `%end${index}`;
  const marked = endings.map(({ formula }, index) => ifSet(flagOf(index), formula));
  const model = smt.solve({
    formulas: [...formulas, ...marked, or(endings.map((_, index) => flag(flagOf(index))))],
    nonLinear,
  });
  if (typeof model === "string") return undefined;
  return runTo(program, layers, present(endings.find((_, index) => isSet(model, flagOf(index)))), model);
}

function stateAt(program: Program, predicate: string, depth: number): Term[] {
  return parametersOf(program, predicate).map((name) => variable(`${name}~${predicate}~${depth}`));
}

function ifSet(flagName: Variable, formula: Formula): Formula {
  return or([atLeast(ZERO, variable(flagName)), formula]);
}

/** When a run that is at the predicate has arrived. Nothing if it never has. */
function goalAt(
  program: Program,
  goals: readonly Fact[] | undefined,
  predicate: string,
  depth: number,
): Formula | undefined {
  if (!goals) return predicate === END ? TRUE : undefined;
  const wanted = goals.filter((goal) => goal.predicate === predicate).map((goal) => goal.constraint);
  return wanted.length > 0 ? holdsOf(program, predicate, or(wanted), stateAt(program, predicate, depth)) : undefined;
}

function arrive({ layers, formulas }: Unrolling, depth: number, predicate: string, body: Formula, use?: Use): void {
  const flagName = `%taken${formulas.length}`;
  formulas.push(ifSet(flagName, body));
  const layer = present(layers[depth]);
  layer.set(predicate, [...(layer.get(predicate) ?? []), { flagName, use }]);
}

function addStep(unrolling: Unrolling, program: Program, clause: Clause, depth: number, isHere: Formula): void {
  const [call] = clause.calls;
  const use = useOf(program, clause, String(unrolling.formulas.length));
  const state = stateAt(program, clause.head, depth);
  const toState = new Map(use.head.map((term, index) => [present(asVariable(term)), present(state[index])]));
  const next = call ? sameTerms(stateAt(program, call.predicate, depth + 1), present(use.calls[0])) : [];
  unrolling.nonLinear.push(...withOperands(use.nonLinear, toState));
  const body = and([isHere, substitute(and([...use.formulas, ...next]), toState)]);
  arrive(unrolling, depth + 1, call?.predicate ?? END, body, use);
}

/** Follows the flags of a model back from where the run ends. */
function runTo(program: Program, layers: Layers, ending: Ending, model: Model): BoundedRun {
  const clauses: Clause[] = [];
  const states: BoundedRun["states"][number][] = [];
  for (let { depth, predicate } = ending; ; depth--) {
    if (predicate !== END)
      states.unshift({ predicate, values: stateAt(program, predicate, depth).map((term) => valueIn(model, term)) });
    const { use } = present(layers[depth]?.get(predicate)?.find((way) => isSet(model, way.flagName)));
    if (!use) return { derivation: chainOf(clauses), states };
    clauses.unshift(use.clause);
    predicate = use.clause.head;
  }
}
