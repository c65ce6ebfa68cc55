// "int flag = 0; … flag = 1; … (void)flag;" => "…", where nothing else reads `flag`

import { removalOf } from "../backend/copy/layout.js";
import { type Edit, spanOf } from "../backend/text.js";
import type { Flow } from "../chc/step.js";
import { isExposed, isPure } from "../syntax/effects.js";
import { present } from "../syntax/present.js";
import { readVariables } from "../syntax/reads.js";
import { covers, type Extent, isPrintable } from "../syntax/token.js";
import {
  type CVariable,
  childrenOf,
  type Declarator,
  discardedBy,
  type Expression,
  type FunctionDefinition,
  type Statement,
  statementsIn,
  type TranslationUnit,
} from "../syntax/tree.js";
import { canGo, removal } from "./edits.js";

type Declaration = Extract<Statement, { readonly kind: "declaration" }>;

/** Removes the first local variable that only a cast to `void` reads, with all that sets it. */
export function dropUnreadFlag(unit: TranslationUnit, { definition }: Flow): Edit[] {
  const statements = statementsIn(definition.body);
  const discarded = new Set(
    statements.map((one) => (one.kind === "expression" ? discardedBy(one.expression) : undefined)),
  );
  for (const declaration of statements.filter((one) => one.kind === "declaration")) {
    for (const declarator of declaration.declarators.filter(({ variable }) => discarded.has(variable))) {
      const uses = removalsOfUses(unit, statements, declaration, declarator);
      const own = uses && removalOfDeclarator(unit, declaration, declarator);
      if (!uses || !own || orphansAnother(unit, definition, declarator.variable, [own, ...uses])) continue;
      return [own, ...uses, ...remarksOn(unit, declaration, declarator.variable, [own, ...uses])];
    }
  }
  return [];
}

/** Whether the edits take the last read of some other variable with them. */
function orphansAnother(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  flag: CVariable,
  edits: readonly Edit[],
): boolean {
  const isCut = (read: Extent): boolean =>
    edits.some(({ start, end }) => start <= spanOf(unit, read).start && spanOf(unit, read).start < end);
  return [...readVariables(unit, definition)].some(
    ([other, reads]) => other !== flag && !isExposed(other) && reads.every(isCut),
  );
}

/** The comments that name the flag, and that are only a test of it or stand right behind something that goes. */
function remarksOn(
  unit: TranslationUnit,
  { parent }: Declaration,
  { name }: CVariable,
  edits: readonly Edit[],
): Edit[] {
  const { text } = unit.source;
  const scope = spanOf(unit, present(parent));
  return unit.comments.flatMap((comment) => {
    const words = text.slice(comment.start, comment.end);
    const isTest = /^\/\* !?\w+( [=!<>]=? -?\w+)? \*\/$/.test(words);
    const isInScope = scope.start < comment.start && comment.end <= scope.end;
    const isCut = edits.some(({ start, end }) => start < comment.end && comment.start < end);
    const followsEdit = edits.some(
      ({ end }) => end <= comment.start && /^[; \t]*$/.test(text.slice(end, comment.start)),
    );
    const goes = isInScope && !isCut && words.split(/\W+/).includes(name) && (isTest || followsEdit);
    return goes ? [removalOf(unit, comment)] : [];
  });
}

/** Nothing if a use has to stay. */
function removalsOfUses(
  unit: TranslationUnit,
  statements: readonly Statement[],
  { parent: scope }: Declaration,
  { variable, last }: Declarator,
): Edit[] | undefined {
  const sets = (expression: Expression): boolean =>
    expression.kind === "assignment" &&
    expression.target.kind === "variable" &&
    expression.target.variable === variable &&
    isPure(expression.value);
  const vanishes = (statement: Statement): boolean => {
    if (statement.kind === "expression")
      return discardedBy(statement.expression) === variable || sets(statement.expression);
    const isFrame = statement.kind === "block" || (statement.kind === "if" && isPure(statement.condition));
    return isFrame && childrenOf(statement).length > 0 && childrenOf(statement).every(vanishes);
  };
  const gone = statements.filter((one) => vanishes(one) && one.parent && !vanishes(one.parent));
  const isNamed = (at: number): boolean =>
    unit.meanings.get(at) === variable || (unit.tokens[at]?.hiddenNames?.includes(variable.name) ?? false);
  if (!scope || isExposed(variable) || variable.type.volatile || !gone.every((one) => canGo(unit, one)))
    return undefined;
  for (let at = last + 1; at <= scope.last; at++)
    if (isNamed(at) && !gone.some((one) => covers(one, at))) return undefined;
  return gone.map((statement) => removal(unit, statement));
}

function removalOfDeclarator(
  unit: TranslationUnit,
  declaration: Declaration,
  declarator: Declarator,
): Edit | undefined {
  const { initialiser, lengths, lastOfName } = declarator;
  const { declarators, declaresOthers } = declaration;
  const isPlain =
    lastOfName === declarator.variable.declaredAt && lengths.length === 0 && (!initialiser || isPure(initialiser));
  if (
    !isPlain ||
    declaresOthers ||
    !declarators.every((one) => isPrintable(unit.tokens, one)) ||
    !canGo(unit, declaration)
  )
    return undefined;
  if (declarators.length === 1) return removal(unit, declaration);
  const index = declarators.indexOf(declarator);
  const { start, end } = spanOf(unit, declarator);
  return index === 0
    ? { start, end: spanOf(unit, present(declarators[1])).start, text: "" }
    : { start: spanOf(unit, present(declarators[index - 1])).end, end, text: "" };
}
