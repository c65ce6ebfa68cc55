import { negate, type Test } from "../backend/code.js";
import { printCondition, type Speller } from "../backend/print/expressions.js";
import type { Subject } from "../backend/subject.js";
import { applyEdits, type Edit, spanOf } from "../backend/text.js";
import { groupBy } from "../chc/group-by.js";
import { type Clause, clausesOf } from "../chc/program.js";
import type { Step } from "../chc/step.js";
import { isCell } from "../frontend/memory/locations/location.js";
import { conjuncts, type Formula, isJunction } from "../logic/formula.js";
import { isPure } from "../syntax/effects.js";
import type { Extent } from "../syntax/token.js";
import type { TranslationUnit } from "../syntax/tree.js";
import { type Phrasing, plainPhrasing } from "./phrasing.js";

/** Says steps, and where it can also facts, in the words of the C source. */
export function cPhrasing({ unit, program, names }: Subject): Phrasing {
  const spellings = new Map<string, string>();
  for (const clause of program.clauses) {
    const [step] = clause.steps;
    const atom = testedAtom(clause, clausesOf(program, clause.head));
    if (step && atom && !spellings.has(atom.key)) spellings.set(atom.key, describeStep(unit, step).join());
  }
  // "x#2" => "x", unless the two are ever alive together.
  const stemOf = (name: string): string => name.replace(/#\d+$/, "");
  const ambiguous = new Set(
    [...program.predicates.values()].flatMap(({ parameters }) =>
      [...groupBy(parameters, stemOf)].flatMap(([stem, names]) => (names.length > 1 ? [stem] : [])),
    ),
  );
  const cells = new Map([...names].flatMap(([key, name]) => (isCell(key) ? [[name, key.name] as const] : [])));
  const nameOf = (name: string): string => cells.get(name) ?? (ambiguous.has(stemOf(name)) ? name : stemOf(name));
  const { formula } = plainPhrasing(program.theory, spellings, nameOf);
  return {
    formula,
    // Only a new test stands for no step of the source.
    clause: ({ steps, constraint }) =>
      steps.length > 0 ? steps.flatMap((step) => describeStep(unit, step)) : [`new test: ${formula(constraint)}`],
  };
}

/** The atom that means the same as the clause's outcome of a test, if there is one. */
function testedAtom(clause: Clause, siblings: readonly Clause[]): Formula | undefined {
  const [step] = clause.steps;
  if (step?.point.action.kind !== "test" || !isPure(step.point.action.condition)) return undefined;
  // The variable that stands for the outcome of a test that is not modelled.
  const remembered = conjuncts(clause.constraint).find((part) => part.variables[0]?.startsWith("test#"));
  if (remembered) return step.relation || siblings.length > 2 ? undefined : remembered;
  return clause.exact && clause.nonLinear.length === 0 && !isJunction(clause.constraint)
    ? clause.constraint
    : undefined;
}

function describeStep(unit: TranslationUnit, { point, outcome, relation, label }: Step): string[] {
  const { action } = point;
  if (action.kind === "switch") return [label ? oneLine(unit, label).replace(/\s*:$/, "") : "no case"];
  if (action.kind === "test") {
    const speller: Speller = { tokens: unit.tokens, textOf: (extent) => oneLine(unit, extent) };
    const test: Test = { kind: "test", point, negated: false, relation, versions: [] };
    return [printCondition(speller, outcome || relation ? test : negate(test))];
  }
  if (action.kind !== "run" || action.statement.kind === "for" || action.statement.kind === "case") return [];
  const { statement, arm } = action;
  const edits = arm ? [{ ...spanOf(unit, arm.conditional), text: oneLine(unit, arm.chosen) }] : [];
  return [oneLine(unit, statement, edits).replace(/;$/, "")];
}

function oneLine(unit: TranslationUnit, extent: Extent, edits: readonly Edit[] = []): string {
  return applyEdits(unit.source.text, edits, spanOf(unit, extent)).replace(/\s*\\?[\r\n]\s*/g, " ");
}
