// The tests that could be asked at a loop's head to settle one of its own, and how to write them.

import { comparesAlike, operandOf } from "../../backend/code.js";
import { printOutcome, type Speller } from "../../backend/print/expressions.js";
import { type NewTest, opposite } from "../../backend/shape.js";
import { spanOf } from "../../backend/text.js";
import { clausesOf, isParameterOf } from "../../chc/program.js";
import { pointsIn } from "../../chc/regions.js";
import type { Point } from "../../chc/step.js";
import { expressionsAt } from "../../frontend/lower/evaluate-point.js";
import { exactTruth } from "../../frontend/lower/truth.js";
import type { Comparison } from "../../logic/formula.js";
import { and, atomsOf, type Formula, isComparison, normalise, or } from "../../logic/formula.js";
import { project } from "../../logic/solver/project.js";
import type { Variable } from "../../logic/term.js";
import { carriedBackward } from "../../specialiser/properties/backward.js";
import { effectsOf, isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import { isPrintable } from "../../syntax/token.js";
import { type CVariable, type Expression, type Relation, statementsIn, subexpressions } from "../../syntax/tree.js";
import { isSteadyIn } from "../candidates.js";
import type { Known } from "../knowledge/copy.js";
import type { Question, SourceLoop } from "../knowledge/loop.js";
import { invariantsOn } from "../knowledge/loop.js";
import type { Setting } from "../setting.js";
import { namingOf } from "../setting.js";
import { linearTests, pointerTests } from "./linear-test.js";
import { areInOneObjectAt, meetInSource, pairIn } from "./pointer-pairs.js";
import { type Demands, demandsOf } from "./safety.js";

export interface Spelling extends NewTest, Demands {
  /** It asks `<` or `>` of the sides of the source's test. */
  readonly isHalf?: boolean;
}

/** A property of the loop's head, with the ways to ask it, the most natural first. */
export interface Guard {
  readonly holds: Formula;
  readonly spellings: readonly Spelling[];
}

export function negated(guard: Guard, { solver }: Setting): Guard {
  const spellings = guard.spellings.map((spelling) => ({ ...spelling, ...opposite(spelling) }));
  return { holds: solver.negate(guard.holds), spellings };
}

/** When a test holds, over its parameters. */
function holdsAt({ program, solver }: Setting, { name }: Point): Formula {
  const clauses = clausesOf(program, name).filter(({ steps }) => steps.some(({ outcome }) => outcome === true));
  return project(or(clauses.map(({ constraint }) => constraint)), isParameterOf(program, name), solver);
}

/** What a question asks, where it is asked: its test, each of its cases, or what a test with a side effect needs. */
export function testedBy(setting: Setting, { test, point, conditional }: Question): Formula[] {
  const own = setting.truths.get(test);
  if (own || conditional) return own ? [own] : [];
  if (point.action.kind === "test") return isPure(test) ? [] : atomsOf(holdsAt(setting, point));
  return point.steps.flatMap(({ label }) =>
    label?.kind === "case" && label.value ? (caseTruth(setting, point, label.value) ?? []) : [],
  );
}

function caseTruth(setting: Setting, point: Point, label: Expression): Formula | undefined {
  const operand = operandOf(point);
  const compared = { ...operand, kind: "comparison", operator: "==", left: operand, right: label } as const;
  return comparesAlike(point, label) ? exactTruth(compared, namingOf(setting)) : undefined;
}

function isEquality(test: Expression): boolean {
  return test.kind !== "comparison" || test.operator === "==" || test.operator === "!=";
}

/** The properties of one loop's head, and the words that the source has for them. */
export class Guards {
  private readonly speller: Speller;
  /** Those that the loop mentions, and that have the same meaning at its head. */
  private readonly visible: ReadonlyMap<Variable, CVariable>;
  /** For each of them, an expression in the loop that is just that. */
  private readonly uses = new Map<CVariable, Expression>();
  private readonly hasLocalNames: boolean;
  private readonly variants = new Map<Question, Spelling[]>();

  constructor(
    private readonly setting: Setting,
    private readonly loop: SourceLoop,
  ) {
    const { unit, flow, names, memory } = setting;
    const { statement } = loop;
    const textOf: Speller["textOf"] = (extent) => {
      const { start, end } = spanOf(unit, extent);
      return unit.source.text.slice(start, end).replace(/\s*[\r\n]\s*/g, " ");
    };
    this.speller = { tokens: unit.tokens, textOf };
    this.hasLocalNames = statementsIn(statement).some((inner) => inner.kind === "declaration" && inner.declaresOthers);
    for (const part of subexpressions(pointsIn(flow, statement).flatMap(expressionsAt))) {
      const held = memory.valueIn(part);
      if (!held || !names.has(held) || this.uses.has(held)) continue;
      const isVisible =
        part.kind === "variable"
          ? held.declaredAt < statement.body.first
          : part.kind === "memory" && this.canMove(part);
      if (isVisible) this.uses.set(held, part);
    }
    this.visible = new Map([...this.uses.keys()].map((one) => [present(names.get(one)), one]));
  }

  /** What decides the question where the source asks it, carried back to the head. */
  propertiesFor(question: Question, known: Known): Formula[] {
    const { program, solver } = this.setting;
    const { head, cycle } = this.loop;
    const invariants = invariantsOn(cycle, known);
    const halves = isEquality(question.test) ? this.variantsOf(question).filter(({ isHalf }) => isHalf) : [];
    const carried = [...testedBy(this.setting, question), ...halves.map(({ holds }) => holds)].flatMap((asked) => {
      const seeds = new Map([[question.point.name, [asked]]]);
      return [...(carriedBackward({ program, invariants, solver }, seeds).get(head.name) ?? []), asked];
    });
    return this.overHead(carried);
  }

  overHead(properties: readonly Formula[]): Formula[] {
    const { program, solver } = this.setting;
    const isParameter = isParameterOf(program, this.loop.head.name);
    const distinct = new Map<string, Formula>();
    for (const property of properties.map((one) => normalise(one, "int"))) {
      const isNew = !distinct.has(solver.negate(property).key);
      if (isNew && property.variables.length > 0 && property.variables.every(isParameter))
        distinct.set(property.key, property);
    }
    return [...distinct.values()];
  }

  guardFor(holds: Formula, question?: Question): Guard {
    const { solver } = this.setting;
    const fails = solver.negate(holds);
    const related = this.loop.questions.filter(
      (other) => other !== question && this.setting.truths.get(other.test)?.variables.join() === holds.variables.join(),
    );
    const own = [...(question ? [question] : []), ...related]
      .flatMap((one) => this.variantsOf(one))
      .flatMap((one) =>
        one.holds.key === fails.key ? [{ ...one, ...opposite(one), holds }] : one.holds.key === holds.key ? [one] : [],
      );
    const atom = [holds, fails].find(isComparison);
    const isVisible = holds.variables.every((name) => this.visible.has(name));
    const written = atom && isVisible && !this.hasLocalNames ? this.writtenAnew(atom, question) : [];
    return {
      holds,
      spellings: [...own, ...written.map((one) => (atom === holds ? one : { ...one, ...opposite(one) }))],
    };
  }

  private writtenAnew(atom: Comparison, question: Question | undefined): Spelling[] {
    const { setting } = this;
    const held = atom.variables.map((name) => present(this.visible.get(name)));
    const uses = held.map((one) => present(this.uses.get(one)));
    const demands = uses.map((use) => demandsOf(setting, use));
    const operands = new Map(
      uses.map((use, index) => {
        const { name, type } = present(held[index]);
        return [
          present(atom.variables[index]),
          { type, text: use.kind === "variable" ? name : this.speller.textOf(use) },
        ];
      }),
    );
    const first = subexpressions(question ? [question.test] : [])
      .map((part) => setting.memory.valueIn(part))
      .find(Boolean);
    const leading = first && setting.names.get(first);
    const [one, other] = held.filter(({ type }) => type.kind === "pointer");
    if (one && other && !meetInSource(setting.memory, one, other)) return [];
    const tests = one ? pointerTests(atom, operands, leading) : linearTests(atom, operands, leading, setting.wideType);
    return tests.map((test) => ({
      ...test,
      holds: atom,
      needs: and([test.needs, ...demands.map(({ needs }) => needs)]),
      reads: demands.flatMap(({ reads }) => reads),
      loads: demands.flatMap(({ loads }) => loads),
      pairs: one && other ? [[one, other]] : [],
    }));
  }

  /** The source's test as it stands, and then with each other relation between its sides. */
  variantsOf(question: Question): Spelling[] {
    const variants = this.variants.get(question) ?? this.findVariants(question);
    this.variants.set(question, variants);
    return variants;
  }

  /** Whether the text of an expression in the loop means the same at its head. */
  canMove(test: Expression): boolean {
    const { unit } = this.setting;
    const { start, end } = spanOf(unit, test);
    const effects = effectsOf([test]);
    const { body } = this.loop.statement;
    for (let at = test.first; at <= test.last; at++) {
      const meaning = unit.meanings.get(at);
      if (typeof meaning === "object" && meaning.declaredAt >= body.first) return false;
    }
    const hasText = isPrintable(unit.tokens, test) && !/\/\/|\\\s*\n/.test(unit.source.text.slice(start, end));
    return (
      hasText &&
      effects.pure &&
      isSteadyIn(this.setting.memory, this.loop.statement, test) &&
      !this.hasLocalNames &&
      !this.hasHiddenNames(test)
    );
  }

  /** The tree has no operand of `sizeof`, which may name a variable of the loop's body. */
  private hasHiddenNames({ first, last }: Expression): boolean {
    return this.setting.unit.tokens.slice(first, last + 1).some(({ hiddenNames }) => hiddenNames);
  }

  /** Only pointers into one object have one. */
  private hasOrder({ test, point }: Question): boolean {
    const sides = test.kind === "comparison" ? [test.left, test.right] : [test];
    if (!sides.some(({ type }) => "target" in type) || !isEquality(test)) return true;
    const [pair] = (test.kind === "comparison" && pairIn(this.setting, test)) || [];
    return pair !== undefined && areInOneObjectAt(this.setting, pair, point);
  }

  private findVariants(question: Question): Spelling[] {
    const { setting, speller } = this;
    const { test, point, conditional } = question;
    if (!this.canMove(test)) return [];
    const demands = { ...demandsOf(setting, test), source: conditional ? undefined : point };
    const spell = (holds: Formula | undefined, asking: { relation?: Relation; equals?: Expression }): Spelling[] => {
      const [text = "", other = ""] = [false, true].map((negated) =>
        printOutcome(speller, test, { ...asking, negated }, "&&"),
      );
      return holds
        ? [
            {
              ...demands,
              pairs: [
                ...demands.pairs,
                ...(/[<>]/.test(asking.relation ?? "") && test.kind === "comparison"
                  ? (pairIn(setting, test) ?? [])
                  : []),
              ],
              holds: normalise(holds, "int"),
              text,
              opposite: other,
              isHalf: /[<>]/.test(asking.relation ?? ""),
            },
          ]
        : [];
    };
    if (point.action.kind === "switch" && !conditional) {
      return point.steps.flatMap(({ label }) => {
        const equals = label?.kind === "case" ? label.value : undefined;
        return equals && this.canMove(equals) ? spell(caseTruth(setting, point, equals), { equals }) : [];
      });
    }
    const hasSides =
      test.kind !== "comparison" || [test.left, test.right].every((side) => isPrintable(speller.tokens, side));
    const relations: Relation[] = !hasSides ? [] : this.hasOrder(question) ? ["<", ">", "=="] : ["=="];
    return [
      ...spell(setting.truths.get(test), {}),
      ...relations.flatMap((relation) => spell(exactTruth(test, namingOf(setting), relation), { relation })),
    ];
  }
}
