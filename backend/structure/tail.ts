import { nextOf, type Region } from "../../chc/regions.js";
import type { Point } from "../../chc/step.js";
import { present } from "../../syntax/present.js";
import type { TranslationUnit } from "../../syntax/tree.js";
import { childrenOf, type Statement } from "../../syntax/tree.js";
import type { Code } from "../code.js";
import type { Subject } from "../subject.js";

/** Statements before a `return` that may be copied in place of a jump to them. */
const MAX_TAIL = 2;
/** With the labels and jumps between them, which are not copied. */
const MAX_TAIL_STEPS = 2 * MAX_TAIL + 2;

/** The straight way from the region's end to the function's, if it is short and means the same inside the region. */
export function tailOf({ flow, unit }: Subject, region: Region): Code[] | undefined {
  const { definition } = flow;
  const tail: Code[] = [];
  for (let point: Point | undefined = nextOf(flow, region), steps = 0; point; point = point.steps[0]?.next) {
    const { action } = point;
    if (action.kind === "end") return definition.returns.kind === "void" ? [...tail, { kind: "return" }] : undefined;
    if (action.kind !== "run" || action.arm || steps++ > MAX_TAIL_STEPS) return undefined;
    const { statement } = action;
    if (["label", "case", "goto", "break"].includes(statement.kind)) continue;
    const fits = statement.kind === "return" || (statement.kind === "expression" && tail.length < MAX_TAIL);
    if (!fits || !meansTheSameIn(unit, region, statement)) return undefined;
    tail.push({ kind: "leaf", leaf: { kind: "step", point, statement, jumps: !point.steps[0]?.next, versions: [] } });
  }
  return tail;
}

/** Whether the statement follows the region, with no declaration or directive that tells the two places apart. */
function meansTheSameIn({ tokens, directives }: TranslationUnit, region: Region, statement: Statement): boolean {
  if (statement.first < region.last || seeDifferentNames(present(region.statements[0]), statement)) return false;
  const [start, end] = [present(tokens[region.first]).start, present(tokens[statement.last]).end];
  return !directives.some((directive) => directive.start > start && directive.start < end);
}

/** Whether a declaration is in scope for only one of two statements. */
function seeDifferentNames(earlier: Statement, later: Statement): boolean {
  const declarationsSeen = (from: Statement): Statement[] => {
    const seen: Statement[] = [];
    for (let outer = from.parent; outer; outer = outer.parent)
      seen.push(...childrenOf(outer).filter((item) => item.kind === "declaration" && item.first < from.first));
    return seen;
  };
  const [here, there] = [declarationsSeen(earlier), declarationsSeen(later)];
  return here.length !== there.length || here.some((item) => !there.includes(item));
}
