import { plainClause, resolveCall } from "../../chc/clause.js";
import { sameTerms } from "../../chc/derivation.js";
import { components } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import type { Fact } from "../../chc/program.js";
import { argumentsOf, type Clause, calleesOf, clausesOf, isIdle, type Program } from "../../chc/program.js";
import { and, type Formula, not, or, substitute, TRUE } from "../../logic/formula.js";
import type { NonLinear } from "../../logic/term.js";
import type { Checker, Question } from "../../logic/z3/smt.js";
import { recursivePredicates } from "../../specialiser/unfold.js";
import { CheckError } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";

/** A question whose answer must be "unsat", and what it means if it is not. */
interface Obligation extends Question {
  readonly otherwise: string;
}

/** As far as an unfolding rule can go before it finds that a branch fails. */
const MAX_REFUTATION_STEPS = 400;

/**
 * Has Z3 confirm that specialised clauses simulate their input: each call entails its version's definition (Lemma 1),
 * each clause that is kept matches its source, and each that is dropped is infeasible.
 */
export function checkClauses(input: Program, result: Program, smt: Checker): void {
  const obligations: Obligation[] = [];
  const dropped: { definition: Formula; clause: Clause; otherwise: string }[] = [];
  for (const [index, entry] of input.entries.entries()) {
    const version = versionOf(result, result.entries[index]?.predicate ?? fail(`the entry ${entry.predicate} is gone`));
    if (version.predicate !== entry.predicate)
      fail(`the entry ${entry.predicate} became a version of another predicate`);
    obligations.push({
      formulas: [entry.constraint, not(version.constraint)],
      otherwise: `the entry ${entry.predicate} does not entail the definition of its version`,
    });
  }

  for (const name of result.predicates.keys()) {
    const { predicate, constraint: definition } = versionOf(result, name);
    if (onlyIdles(result, name)) {
      const source = plainClause(predicate, TRUE, [{ predicate, updates: new Map() }]);
      obligations.push(...toMatch(input, result, clausesOf(result, name), source));
      continue;
    }

    /** Walks the derivation tree: each child of a node leads to a kept clause, or else must fail. */
    const visit = (node: Clause | undefined, position: number, below: readonly Clause[], depth: number): void => {
      const callee = node ? (node.calls[position]?.predicate ?? fail(`${name} unfolds no call`)) : predicate;
      const branches = groupBy(below, (clause) => clause.unfolded?.[depth]);
      for (const [index, step] of clausesOf(input, callee).entries()) {
        const child = node ? resolveCall(input, node, position, step) : step;
        const leaves = branches.get(step) ?? [];
        branches.delete(step);
        const [first] = leaves;
        const next = first?.unfoldedAt?.[depth];
        const otherwise = `${name} lacks clause ${index + 1} of ${callee}, which is feasible there`;
        if (!first) dropped.push({ definition, clause: child, otherwise });
        else if (leaves.some((leaf) => leaf.unfoldedAt?.[depth] !== next))
          fail(`${name} unfolds one clause in two ways`);
        else if (next === undefined) obligations.push(...toMatch(input, result, leaves, child));
        else visit(child, next, leaves, depth + 1);
      }
      if (branches.size > 0) fail(`${name} has a clause that the input does not`);
    };
    visit(undefined, 0, clausesOf(result, name), 0);
  }

  const idle = [...result.predicates.keys()].filter((name) => onlyIdles(result, name));
  const idleCallees = (name: string): string[] => calleesOf(result, name).filter((next) => onlyIdles(result, next));
  const spinning = components(idle, idleCallees).find(({ cyclic }) => cyclic);
  if (spinning) fail(`${spinning.head} could idle for ever`);

  for (const [index, answer] of smt.checkEach(obligations).entries()) {
    const { otherwise } = present(obligations[index]);
    if (answer !== "unsat") fail(answer === "sat" ? otherwise : `Z3 cannot rule out that ${otherwise}`);
  }
  const answers = smt.checkEach(
    dropped.map(({ definition, clause }) => ({ formulas: [definition, clause.constraint] })),
  );
  const recursive = recursivePredicates(input);
  for (const [index, { definition, clause, otherwise }] of dropped.entries())
    if (answers[index] !== "unsat" && !failsFurtherDown(input, recursive, definition, clause, smt)) fail(otherwise);
}

function versionOf(result: Program, name: string): Fact {
  return result.predicates.get(name)?.version ?? fail(`${name} is no version of a predicate of the input`);
}

function onlyIdles(result: Program, name: string): boolean {
  const clauses = clausesOf(result, name);
  return clauses.length > 0 && clauses.every(isIdle);
}

/** What must hold for some clauses of one version to be the cases of their source, under its definition. */
function toMatch(input: Program, result: Program, cases: readonly Clause[], source: Clause): Obligation[] {
  const first = present(cases[0]);
  const missed = not(or(cases.map(({ constraint }) => constraint)));
  return [
    {
      formulas: [versionOf(result, first.head).constraint, source.constraint, missed],
      otherwise: `${placeOf(result, first)} allows less than its source`,
    },
    ...cases.flatMap((kept) => toBeCaseOf(input, result, kept, source)),
  ];
}

function placeOf(result: Program, clause: Clause): string {
  return `clause ${clausesOf(result, clause.head).indexOf(clause) + 1} of ${clause.head}`;
}

function toBeCaseOf(input: Program, result: Program, kept: Clause, source: Clause): Obligation[] {
  const definition = versionOf(result, kept.head).constraint;
  const where = placeOf(result, kept);
  if (kept.calls.length !== source.calls.length || describe(kept.nonLinear) !== describe(source.nonLinear))
    fail(`${where} does not have the body of its source`);
  const obligations: Obligation[] = [];
  const sameArguments = kept.calls.flatMap((call, position) => {
    const [version, original] = [versionOf(result, call.predicate), present(source.calls[position])];
    if (version.predicate !== original.predicate) fail(`${where} calls ${call.predicate} for ${original.predicate}`);
    obligations.push({
      formulas: [definition, kept.constraint, not(substitute(version.constraint, call.updates))],
      otherwise: `${where} calls ${call.predicate} where its definition need not hold`,
    });
    return sameTerms(argumentsOf(result, call), argumentsOf(input, original));
  });
  return [
    ...obligations,
    {
      formulas: [kept.constraint, not(and([source.constraint, ...sameArguments]))],
      otherwise: `${where} allows more than its source`,
    },
  ];
}

/** Unfolds the calls that have one feasible clause, until one has none. */
function failsFurtherDown(
  program: Program,
  recursive: ReadonlySet<string>,
  definition: Formula,
  start: Clause,
  smt: Checker,
): boolean {
  let clause = start;
  for (let position = 0, steps = 0; position < clause.calls.length && steps < MAX_REFUTATION_STEPS; ) {
    const { predicate } = present(clause.calls[position]);
    const children = clausesOf(program, predicate).map((step) => resolveCall(program, clause, position, step));
    const answers = smt.checkEach(children.map((child) => ({ formulas: [definition, child.constraint] })));
    const [only, other] = children.filter((_, index) => answers[index] !== "unsat");
    if (!only) return true;
    if (other || recursive.has(predicate)) position++;
    else [clause, steps] = [only, steps + 1];
  }
  return false;
}

function describe(operations: readonly NonLinear[]): string {
  return JSON.stringify(operations, (_, value: unknown) => (typeof value === "bigint" ? String(value) : value));
}

function fail(reason: string): never {
  throw new CheckError(reason);
}
