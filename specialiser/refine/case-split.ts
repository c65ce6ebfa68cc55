import { plainClause } from "../../chc/clause.js";
import type { Call, Clause, Program } from "../../chc/program.js";
import { parametersOf } from "../../chc/program.js";
import type { Formula } from "../../logic/formula.js";
import { and, not, substitute, TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { present } from "../../syntax/present.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import type { Properties } from "../generalise.js";
import { distinctProperties } from "../properties/properties.js";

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

/** A program that asks some properties in front of some predicates: `p_ask :- ψ, p.` and `p_ask :- ¬ψ, p.` */
export interface CaseSplit {
  readonly program: Program;
  readonly asked: Properties;
  /** By the predicate that they lead to. */
  readonly cases: ReadonlyMap<string, readonly Case[]>;
  /** A clause of the given program, as it stands in this one. */
  redirected(clause: Clause): Clause;
}

interface Case {
  readonly clause: Clause;
  holds(property: Formula): boolean;
}

export function splitBefore(given: Program, properties: Properties, solver: Solver): CaseSplit {
  const names = new UniqueNames(given.predicates.keys());
  const predicates = new Map(given.predicates);
  const cases = new Map<string, Case[]>();
  for (const [predicate, asked] of properties) {
    if (asked.length === 0) continue;
    const name = names.fresh(`${predicate}_ask`);
    predicates.set(name, { name, parameters: parametersOf(given, predicate) });
    const toCase = ({ answers, constraint }: Valuation): Case => ({
      clause: plainClause(name, constraint, [{ predicate, updates: new Map() }]),
      holds: ({ key }) => answers.has(key),
    });
    cases.set(predicate, valuationsOf(asked, solver).map(toCase));
  }
  const redirect = (call: Call): Call => ({
    ...call,
    predicate: cases.get(call.predicate)?.[0]?.clause.head ?? call.predicate,
  });
  const clauses = new Map(
    given.clauses.map((clause) => [
      clause,
      clause.calls.some(({ predicate }) => cases.has(predicate))
        ? { ...clause, calls: clause.calls.map(redirect) }
        : clause,
    ]),
  );
  const asking = [...cases.values()].flat().map(({ clause }) => clause);
  return {
    program: { ...given, predicates, clauses: [...clauses.values(), ...asking] },
    asked: new Map([...properties].map(([name, asked]) => [name, distinctProperties(asked, solver)])),
    cases,
    redirected: (clause) => present(clauses.get(clause)),
  };
}

interface Valuation {
  /** The keys of the properties that hold. */
  readonly answers: ReadonlySet<string>;
  readonly constraint: Formula;
}

function valuationsOf(properties: readonly Formula[], solver: Solver): Valuation[] {
  let valuations: Valuation[] = [{ answers: new Set(), constraint: TRUE }];
  for (const property of properties) {
    valuations = valuations.flatMap(({ answers, constraint }) => {
      const holding = new Set(answers).add(property.key);
      if (solver.entails(constraint, property)) return [{ answers: holding, constraint }];
      if (!solver.maybeSatisfiable(and([constraint, property]))) return [{ answers, constraint }];
      return [
        { answers: holding, constraint: and([constraint, property]) },
        { answers, constraint: and([constraint, solver.negate(property)]) },
      ];
    });
  }
  return valuations;
}
