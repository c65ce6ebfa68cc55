import { reachable } from "../../chc/graph.js";
import type { Flow, Point } from "../../chc/step.js";
import { isClauseLocal } from "../../chc/step.js";
import type { Version } from "../../chc/versions.js";
import { versionsFrom } from "../../chc/versions.js";
import { expressionsAt } from "../../frontend/lower/evaluate-point.js";
import { buildFlow } from "../../frontend/lower/flow.js";
import { hideMacros } from "../../frontend/lower/hide-macros.js";
import type { Truths } from "../../frontend/lower/remember-tests.js";
import { trackedType } from "../../frontend/lower/values/evaluate.js";
import { isCell } from "../../frontend/memory/locations/location.js";
import type { Memory } from "../../frontend/memory/memory.js";
import { and, atLeast, equal, type Formula, not, or, substitute, TRUE } from "../../logic/formula.js";
import { ONE, type Variable, variable, ZERO } from "../../logic/term.js";
import type { Checker, Question } from "../../logic/z3/smt.js";
import { CheckError, locate } from "../../syntax/diagnostic.js";
import { effectsOf } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import type { CVariable, Expression } from "../../syntax/tree.js";
import { subexpressions } from "../../syntax/tree.js";
import { fits } from "../../syntax/types.js";
import type { Choices } from "./c-traces.js";
import { TraceReader } from "./c-traces.js";
import { type Flagged, FlagsResolved, type Side } from "./flags.js";
import { isOutside, type Provenance } from "./provenance.js";

export interface Original {
  readonly flow: Flow;
  readonly names: ReadonlyMap<CVariable, Variable>;
  readonly truths: Truths;
  readonly memory: Memory;
}

export interface Refined {
  readonly entries: readonly Version[];
  /** For the `?:`s that an operand is said to stand in for. */
  readonly copyOf: ReadonlyMap<Version, { readonly chosen: Choices }>;
}

function choicesIn({ copyOf }: Refined, version: Version): Choices {
  return copyOf.get(version)?.chosen ?? new Map();
}

/** A place between two effects: at a node, after `done` of its effects. */
interface Position<Node> {
  readonly node: Node;
  readonly done: number;
}

/** A way through tests without side effects, up to and including the next effect. */
interface Move<Node> {
  readonly guard: Formula;
  readonly effect: string;
  /** Absent where the run ends. */
  readonly next: Position<Node> | undefined;
}

/** The effect of a cycle of tests alone: nothing changes in it, so it never ends. */
const ENDLESS = "an endless loop without effects";
const MAX_MOVES = 20_000;

/**
 * Has Z3 confirm that the printed function and the refined versions go in step: from each pair of places that they
 * reach together, and whatever the version's definition allows, the next effect of both is the same.
 */
export function checkPrinted(original: Original, refined: Refined, provenance: Provenance, smt: Checker): void {
  const printed = provenance.after;
  const { name } = original.flow.definition;
  const definition = printed.functions.find((found) => found.name === name);
  if (!definition || "diagnostic" in definition) throw new CheckError(`the printed ${name} cannot be read back`);
  hideMacros(printed.tokens, definition);
  const flow = buildFlow(printed.tokens, definition);
  const opaqueValues = new Map<string, Variable>();
  const identifyCopy = (copy: CVariable): Variable => {
    if (isOutside(copy)) return identify(copy);
    // Namesakes that one statement declares are in the same order in its copy.
    const originals = provenance.originalsOf(copy);
    const [first] = provenance.sourcesOf(copy.declaredAt);
    const source =
      originals.length > 1 ? originals[earlierNamesakes(provenance, copy, first) % originals.length] : originals[0];
    return source ? identify(source) : `${copy.name}@new${copy.declaredAt}`;
  };
  const isNew = (copy: CVariable): boolean => !isOutside(copy) && provenance.originalsOf(copy).length === 0;
  const reader = new TraceReader(provenance.before, identify, "a", opaqueValues);
  const clauses = versionSide(original, refined, reader);
  const meanings = meaningsOf(original, reader);
  const code = new FlagsResolved(
    flow,
    printedSide(flow, new TraceReader(printed, identifyCopy, "b", opaqueValues)),
    isNew,
  );

  checkChoices(original, refined, smt);
  const seen = new Map<Version, Set<string>>();
  let pairs: [Position<Version>, Position<Flagged>][] = [
    [
      { node: present(refined.entries[0]), done: 0 },
      { node: code.start, done: 0 },
    ],
  ];
  while (pairs.length > 0) {
    const questions: (Question & { readonly ifPossible: () => void })[] = [];
    const found: typeof pairs = [];
    for (const [ours, theirs] of pairs) {
      const key = `${ours.done} ${theirs.node.key} ${theirs.done}`;
      const keys = seen.get(ours.node) ?? new Set();
      if (keys.has(key)) continue;
      seen.set(ours.node, keys.add(key));
      const offered = movesFrom(code, theirs);
      for (const { guard, effect, next } of movesFrom(clauses, ours)) {
        const known = [ours.done === 0 ? ours.node.definition : TRUE, guard];
        const premises = [...known, ...concerning([...known, ...offered.map((move) => move.guard)], meanings)];
        const others = offered.filter((move) => move.effect !== effect);
        const at = printed.tokens[Math.max(definition.first, Math.min(definition.last, theirs.node.point.at))];
        const mismatch = (): never => {
          const { line } = locate(printed.source, present(at).start);
          throw new CheckError(
            `from line ${line} of the printed ${name}, '${effect.replace(/@\d*/g, "")}' is due but need not come next`,
          );
        };
        if (others.length > 0)
          questions.push({ formulas: [...premises, or(others.map((move) => move.guard))], ifPossible: mismatch });
        for (const match of offered.filter((move) => move.effect === effect)) {
          const follow = (): unknown => next && (match.next ? found.push([next, match.next]) : mismatch());
          if (offered.length === 1 && guard === TRUE) follow();
          else if (next) questions.push({ formulas: [...premises, match.guard], ifPossible: follow });
        }
      }
    }
    for (const [index, answer] of smt.checkEach(questions).entries())
      if (answer !== "unsat") present(questions[index]).ifPossible();
    pairs = found;
  }
}

/** "x@12", for the `x` that is declared at token 12. */
function identify(variable: CVariable): Variable {
  return `${variable.name}@${isOutside(variable) ? "" : variable.declaredAt}`;
}

/** How many variables before this one are copied from the same piece of the old text. */
function earlierNamesakes(provenance: Provenance, { declaredAt }: CVariable, source: number | undefined): number {
  return [...provenance.after.meanings].filter(
    ([at, other]) =>
      at < declaredAt && typeof other === "object" && other.declaredAt === at && provenance.sourcesOf(at)[0] === source,
  ).length;
}

function movesFrom<Node>(side: Side<Node>, start: Position<Node>): Move<Node>[] {
  const moves: Move<Node>[] = [];
  const stack = [{ ...start, guard: TRUE, passed: [] as Node[] }];
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { node, done, guard, passed } = top;
    if (moves.length > MAX_MOVES) throw new CheckError("there are too many ways through the tests to check them");
    const effects = side.effectsAt(node);
    const effect = effects[done];
    if (passed.includes(node)) moves.push({ guard, effect: ENDLESS, next: undefined });
    else if (effect !== undefined && (done + 1 < effects.length || side.stepsFrom(node).length === 0))
      moves.push({ guard, effect, next: done + 1 < effects.length ? { node, done: done + 1 } : undefined });
    else {
      for (const step of side.stepsFrom(node)) {
        const both = and([guard, step.guard]);
        const next = step.next === undefined ? undefined : { node: step.next, done: 0 };
        if (effect !== undefined) moves.push({ guard: both, effect, next });
        else if (next) stack.push({ ...next, guard: both, passed: [...passed, node] });
      }
    }
  }
  return moves;
}

/** What the variables of the clauses stand for. A new test may ask any of them at any time. */
function meaningsOf({ names, truths, memory }: Original, reader: TraceReader): Formula[] {
  const variables = [...names].map(([key, name]) => {
    // A run in which a variable leaves its type is undefined.
    const type = trackedType(key);
    const least = isCell(key) && key.role === "address" && !key.location.root?.isPointer ? ONE : ZERO;
    const range = type
      ? fits(variable(name), type)
      : key.type.kind === "pointer"
        ? atLeast(variable(name), least)
        : TRUE;
    return and([isCell(key) ? TRUE : equal(variable(name), variable(identify(key))), range]);
  });
  const cells = memory.origins.expressions.flatMap((part) => {
    if (part.kind !== "memory" && part.kind !== "variable") return [];
    const held = {
      value: part.kind === "memory" ? memory.valueIn(part) : undefined,
      address: memory.cellAt("address", memory.cells.locate(part)),
    };
    return (["value", "address"] as const).flatMap((role) => {
      const name = held[role] && names.get(held[role]);
      return name ? [equal(variable(name), variable(reader.nameOf(part, role)))] : [];
    });
  });
  const own = new Set(names.values());
  const remembered = [...truths]
    .filter(([, holds]) => holds.variables.some((name) => !own.has(name)))
    .map(([test, holds]) => {
      const [yes, no] = [true, false].map((outcome) => reader.outcomeOf(test, outcome));
      return or([and([holds, present(yes)]), and([not(holds), present(no)])]);
    });
  return [...variables, ...new Map(cells.map((one) => [one.key, one])).values(), ...remembered];
}

/** Those of some facts that share a variable with the formulas, or with another such fact. */
function concerning(formulas: readonly Formula[], facts: readonly Formula[]): Formula[] {
  const neighbours = (one: Formula): Formula[] =>
    facts.filter(({ variables }) => variables.some((name) => one.variables.includes(name)));
  return [...reachable(formulas.flatMap(neighbours), neighbours)];
}

/** The condition of each `?:` that a version does without must have the outcome that it is said to have. */
function checkChoices({ flow }: Original, refined: Refined, smt: Checker): void {
  const questions = versionsFrom(refined.entries).flatMap((version) => {
    const point = flow.byName.get(version.predicate);
    const parts = point ? subexpressions(expressionsAt(point)) : [];
    const reasons = parts.flatMap((part) => choicesIn(refined, version).get(part)?.because ?? []);
    return reasons.map((because) => ({ formulas: [version.definition, not(because)] }));
  });
  if (smt.checkEach(questions).some((answer) => answer !== "unsat"))
    throw new CheckError(`the printed ${flow.definition.name} leaves out an operand of ?: that may be needed`);
}

function versionSide({ flow }: Original, refined: Refined, reader: TraceReader): Side<Version> {
  let renamings = 0;
  return {
    effectsAt(version) {
      const point = flow.byName.get(version.predicate);
      return point ? reader.with(choicesIn(refined, version)).effectsAt(point) : [];
    },
    stepsFrom: (version) =>
      version.rules.map(({ clause, targets: [next] }) => {
        const [step] = clause.steps;
        if (step && !("condition" in step.point.action)) return { guard: TRUE, next };
        // The clause's own variables are kept apart from those of the other tests on the way.
        const locals = clause.constraint.variables.filter(isClauseLocal);
        const apart = new Map(locals.map((name) => [name, variable(`${name}@${renamings++}`)]));
        const meaning = step ? reader.with(choicesIn(refined, version)).guardOf(step, new Map()) : TRUE;
        return { guard: and([substitute(clause.constraint, apart), meaning]), next };
      }),
  };
}

function printedSide(flow: Flow, reader: TraceReader): Side<Point> {
  const helpers = new Map<CVariable, Expression>();
  const helperAt = new Map<Point, CVariable>();
  for (const point of flow.points) {
    const statement = point.action.kind === "run" ? point.action.statement : undefined;
    for (const { variable: declared, initialiser } of statement?.kind === "declaration" ? statement.declarators : []) {
      if (!initialiser || !declared.name.startsWith("cfr_value")) continue;
      helpers.set(declared, initialiser);
      helperAt.set(point, declared);
    }
  }
  /** The tests of a helper variable stand for the `switch` whose operand it holds, so they go with its effect. */
  const stepsFrom = (point: Point, helper = helperAt.get(point)): { guard: Formula; next: Point | undefined }[] =>
    point.steps.flatMap((step) => {
      const [guard, { next }] = [reader.guardOf(step, helpers), step];
      const asksHelper = helper && next?.action.kind === "test" && effectsOf(expressionsAt(next)).mentions.has(helper);
      if (!asksHelper) return [{ guard, next }];
      return stepsFrom(next, helper).map((later) => ({ guard: and([guard, later.guard]), next: later.next }));
    });
  return { effectsAt: (point) => reader.effectsAt(point), stepsFrom };
}
