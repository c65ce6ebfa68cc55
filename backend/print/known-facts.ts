import { groupBy } from "../../chc/group-by.js";
import type { Clause } from "../../chc/program.js";
import { clausesOf } from "../../chc/program.js";
import { pointsIn } from "../../chc/regions.js";
import type { Point } from "../../chc/step.js";
import type { Version } from "../../chc/versions.js";
import { and, disjuncts, type Formula, or } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { isPure } from "../../syntax/effects.js";
import { covers } from "../../syntax/token.js";
import { isLoop, type Statement } from "../../syntax/tree.js";
import {
  type Code,
  codeIn,
  comparesAlike,
  isLoopCode,
  type LoopCode,
  operandOf,
  ownTests,
  type Test,
} from "../code.js";
import type { Plan } from "../plan.js";
import type { Subject } from "../subject.js";

/** A comment should be read at a glance. */
const MAX_FACTS = 3;
/** Each is a question to the solver, about whether the others imply it. */
const MAX_CANDIDATES = 4 * MAX_FACTS;

interface TestFact {
  readonly test: Test;
  readonly holds: Formula;
  readonly fails: Formula;
}

/** Finds, for each new loop of a region, the source's tests whose outcome is known at the top of its body. */
export function factFinder(subject: Subject, plan: Plan, solver: Solver): (loop: LoopCode) => Test[] {
  const { region, phaseTests, code } = plan;
  const loops = codeIn(code).filter(isLoopCode);
  const inner = new Set(loops.flatMap(({ body }) => codeIn(body)));
  const facts = pointsIn(subject.flow, region).flatMap((point) => factsAt(subject, point));
  const holdsIn = (versions: readonly Version[]): ((fact: TestFact) => boolean) => {
    const premises = versions
      .flatMap((version) => disjuncts(version.definition))
      .map((premise) => solver.assuming(premise));
    return ({ fails }) => premises.length > 0 && premises.every((premise) => !premise.allows(fails));
  };
  return (loop) => {
    // Only a loop that has others beside it, and is not just the frame around them, is a phase.
    if (phaseTests && (loops.length === 1 || codeIn(loop.body).some(isLoopCode))) return [];
    // A variable that the body does not need is forgotten there, but what the head knows of it still holds.
    const tests = loop.kind === "do" ? [] : ownTests(loop);
    const atHead = holdsIn(tests.every((test) => isPure(operandOf(test.point))) ? (tests[0]?.versions ?? []) : []);
    const atTop = holdsIn(versionsAtTop(loop));
    const source = sourceLoopOf(loop) ?? region;
    const known = facts.filter((fact) => covers(source, fact.test.point.at) && (atTop(fact) || atHead(fact)));
    const asked = new Set(
      codeIn([loop])
        .flatMap(ownTests)
        .map((test) => test.point),
    );
    // The loop's own condition goes without saying.
    const obvious = known.filter(({ test }) => asked.has(test.point));
    const given = solver.assuming(and(obvious.map((fact) => fact.holds)));
    // So does that of the loop around it.
    const tells = ({ test }: TestFact): boolean => !phaseTests || !inner.has(loop) || phaseTests.has(test.point);
    const decided = known.filter((fact) => !obvious.includes(fact) && tells(fact) && given.allows(fact.fails));
    let chosen = decided.slice(0, MAX_CANDIDATES);
    for (const fact of chosen) {
      const others = chosen.filter((other) => other !== fact);
      if (!solver.maybeSatisfiable(and([...others.map((other) => other.holds), fact.fails]))) chosen = others;
    }
    return chosen.slice(0, MAX_FACTS).map((fact) => fact.test);
  };
}

/** One for each outcome of a pure test, and for each `case` that `==` can say. */
function factsAt({ program }: Subject, point: Point): TestFact[] {
  if (!("condition" in point.action) || !isPure(operandOf(point))) return [];
  const clauses = clausesOf(program, point.name);
  const anyOf = (some: readonly Clause[]): Formula => or(some.map((clause) => clause.constraint));
  return [...groupBy(clauses, ({ steps: [step] }) => step?.outcome ?? step?.label)].flatMap(
    ([outcome, cases]): TestFact[] => {
      const equals = typeof outcome === "object" && outcome.kind === "case" ? outcome.value : undefined;
      const canBeSaid = typeof outcome === "boolean" || (equals !== undefined && comparesAlike(point, equals));
      const others = clauses.filter((clause) => !cases.includes(clause));
      if (others.length === 0 || !canBeSaid) return [];
      const test: Test = { kind: "test", point, negated: outcome === false, equals, versions: [] };
      return [{ test, holds: anyOf(cases), fails: anyOf(others) }];
    },
  );
}

/** The outermost loop statement that the new loop comes from. */
function sourceLoopOf(loop: LoopCode): Statement | undefined {
  const [point] = codeIn([loop]).flatMap((code) =>
    (code.kind === "leaf" ? [code.leaf] : ownTests(code)).map((part) => part.point),
  );
  let found: Statement | undefined;
  for (let outer = point?.owner; outer; outer = outer.parent) if (isLoop(outer)) found = outer;
  return found;
}

function versionsAtTop(loop: LoopCode): readonly Version[] {
  const [first = loop.update] = loop.body;
  return first ? versionsAt(first) : (ownTests(loop)[0]?.versions ?? []);
}

function versionsAt(code: Code): readonly Version[] {
  if (code.kind === "leaf") return code.leaf.versions;
  if (code.kind === "switch") return code.versions;
  if (isLoopCode(code) && code.initialiser) return versionsAt(code.initialiser);
  if (isLoopCode(code) && (code.kind === "do" || !code.condition)) return versionsAtTop(code);
  return ownTests(code)[0]?.versions ?? [];
}
