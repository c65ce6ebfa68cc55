import type { Extent } from "./token.js";
import {
  type CVariable,
  type Expression,
  type FunctionDefinition,
  statementsIn,
  type TranslationUnit,
  withoutParentheses,
} from "./tree.js";

/** Where a function uses each variable, other than to set it. A name that the grammar does not see may be any namesake. */
export function readVariables(
  { meanings, tokens }: TranslationUnit,
  definition: FunctionDefinition,
): Map<CVariable, Extent[]> {
  const setOnly = new Set(
    statementsIn(definition.body).flatMap((statement) =>
      statement.kind === "expression" ? targetsIn(statement.expression) : [],
    ),
  );
  const hidden = new Set(
    tokens.slice(definition.first, definition.last + 1).flatMap(({ hiddenNames = [] }) => hiddenNames),
  );
  const reads = new Map<CVariable, Extent[]>();
  for (let at = definition.first; at <= definition.last; at++) {
    const meaning = meanings.get(at);
    if (typeof meaning !== "object") continue;
    const isRead = meaning.declaredAt === at ? hidden.has(meaning.name) : !setOnly.has(at);
    if (isRead) reads.set(meaning, [...(reads.get(meaning) ?? []), { first: at, last: at }]);
  }
  return reads;
}

/** The tokens of the variables that an expression whose value is not used stores into. */
function targetsIn(given: Expression): number[] {
  const expression = withoutParentheses(given);
  if (expression.kind === "comma") return [expression.left, expression.right].flatMap(targetsIn);
  if (expression.kind !== "assignment") return [];
  const target = withoutParentheses(expression.target);
  return target.kind === "variable" || (target.kind === "memory" && target.within) ? [target.first] : [];
}
