import { groupBy } from "../chc/group-by.js";
import type { Fact } from "../chc/program.js";
import { and, conjuncts, disjuncts, type Formula, TRUE } from "../logic/formula.js";
import type { Phrasing } from "./phrasing.js";

/** A node has room for this many conjuncts. Past that, it shows only what tells it from the other versions. */
const MAX_NODE_CONJUNCTS = 2;

/** A line per case of a version's definition: "a && b || a" => "a". */
export function factLines(definition: Formula, phrasing: Phrasing): string[] {
  return linesOf(distinctCases(disjuncts(definition)), phrasing);
}

/** For the nodes of a graph of these versions. Dots stand for facts that hold in every version of the predicate. */
export function nodeFacts(versions: readonly Fact[], phrasing: Phrasing): (version: Fact) => string[] {
  const shared = new Map(
    [...groupBy(versions, (version) => version.predicate)].map(([predicate, siblings]) => {
      const cases = siblings.flatMap(({ constraint }) => disjuncts(constraint));
      return [predicate, conjuncts(cases[0] ?? TRUE).filter((part) => cases.every((other) => has(other, part)))];
    }),
  );
  return ({ predicate, constraint }) => {
    const cases = distinctCases(disjuncts(constraint));
    const common = and(shared.get(predicate) ?? []);
    if (common === TRUE || cases.flatMap(conjuncts).length <= MAX_NODE_CONJUNCTS) return linesOf(cases, phrasing);
    const own = cases.map((part) => and(conjuncts(part).filter((conjunct) => !has(common, conjunct))));
    const lines = linesOf(own, phrasing);
    return lines.length === 1 ? [`${lines[0]} && ...`] : [...lines, "..."];
  };
}

function has(conjunction: Formula, part: Formula): boolean {
  return conjuncts(conjunction).some((other) => other.key === part.key);
}

function distinctCases(cases: readonly Formula[]): Formula[] {
  const isWithin = (narrow: Formula, wide: Formula): boolean => conjuncts(wide).every((part) => has(narrow, part));
  const kept: Formula[] = [];
  for (const part of cases.toSorted((a, b) => conjuncts(a).length - conjuncts(b).length))
    if (!kept.some((wider) => isWithin(part, wider))) kept.push(part);
  return kept;
}

function linesOf(cases: readonly Formula[], phrasing: Phrasing): string[] {
  if (cases.length === 0) return ["false"];
  return cases.includes(TRUE) ? [] : cases.map((part, index) => `${index > 0 ? "|| " : ""}${phrasing.formula(part)}`);
}
