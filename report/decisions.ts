import { predecessors, reachable } from "../chc/graph.js";
import { groupBy } from "../chc/group-by.js";
import { type Clause, clausesOf, type Program } from "../chc/program.js";
import { outcomeOf, targetsOf, type Version } from "../chc/versions.js";
import { and, conjuncts, disjuncts, type Formula, or } from "../logic/formula.js";
import type { Solver } from "../logic/solver/solver.js";
import { present } from "../syntax/present.js";

/** Some outcomes of a test, or some clauses of a predicate, that cannot happen in some of its versions. */
export interface Decision {
  readonly predicate: string;
  readonly versions: readonly string[];
  readonly kept: readonly Clause[];
  readonly lost: readonly Clause[];
  /** One of these holds at every call, and each is enough. None has a conjunct to spare. */
  readonly reasons: readonly Formula[];
  /** The predicates whose steps make the reasons true, which then stay true all the way here. */
  readonly sources: readonly string[];
}

/** In the order of the input's predicates. Versions that lose the same for the same reason share a decision. */
export function findDecisions(
  program: Program,
  versions: readonly Version[],
  nameOf: (version: Version) => string,
  solver: Solver,
): Decision[] {
  const versionsOf = groupBy(versions, (version) => version.predicate);
  const callersOf = predecessors(versions, targetsOf);
  const sourcesOf = (fact: Formula, decided: readonly Version[]): string[] => {
    const sources = new Set<string>();
    reachable(decided, (version) =>
      callersOf(version).filter((caller) => {
        const knows = disjuncts(caller.definition).every((premise) => solver.assuming(premise).entails(fact));
        if (!knows) sources.add(caller.predicate);
        return knows;
      }),
    );
    return [...sources];
  };
  return [...program.predicates.keys()].flatMap((predicate) => {
    const clauses = clausesOf(program, predicate);
    const found = (versionsOf.get(predicate) ?? []).flatMap((version) => {
      const outcomes = new Set(version.rules.map((rule) => outcomeOf(rule.clause)));
      const lost = clauses.filter((clause) => !outcomes.has(outcomeOf(clause)));
      if (lost.length === 0) return [];
      const reasons = reasonsAgainst(or(lost.map((clause) => clause.constraint)), version.definition, solver);
      const key = `${lost.map((clause) => clauses.indexOf(clause))} ${reasons.map((reason) => reason.key).sort()}`;
      return [{ key, version, lost, reasons }];
    });
    return [...groupBy(found, ({ key }) => key).values()].map((group) => {
      const { lost, reasons } = present(group[0]);
      const kept = clauses.filter((clause) => !lost.includes(clause));
      const decided = group.map(({ version }) => version);
      return {
        predicate,
        versions: decided.map(nameOf),
        kept,
        lost,
        reasons,
        sources: sourcesOf(or(reasons), decided),
      };
    });
  });
}

function reasonsAgainst(impossible: Formula, definition: Formula, solver: Solver): Formula[] {
  const reasons: Formula[] = [];
  for (const premise of disjuncts(definition)) {
    if (reasons.some((reason) => solver.entails(premise, reason))) continue;
    let needed = conjuncts(premise);
    for (const part of needed) {
      const others = needed.filter((other) => other !== part);
      if (!solver.maybeSatisfiable(and([...others, impossible]))) needed = others;
    }
    reasons.push(and(needed));
  }
  return reasons.filter((reason, index) => !reasons.slice(index + 1).some((later) => solver.entails(reason, later)));
}
