import { type Edit, hasOwnBraces, indentationAt, spanOf } from "../backend/text.js";
import type { Flow } from "../chc/step.js";
import { trackedType } from "../frontend/lower/values/evaluate.js";
import { isPure } from "../syntax/effects.js";
import type { Extent } from "../syntax/token.js";
import type { Statement } from "../syntax/tree.js";
import { type Declarator, statementsIn, type TranslationUnit } from "../syntax/tree.js";
import { canGo, reindented, removal, textAfter } from "./edits.js";

// "int i = 0; B" => "B", where B no longer uses `i`
export function dropUnusedDeclarations(unit: TranslationUnit, flow: Flow): Edit[] {
  const isUnused = ({ variable, initialiser }: Declarator, scope: Extent): boolean =>
    trackedType(variable) !== undefined &&
    initialiser !== undefined &&
    isPure(initialiser) &&
    !unit.tokens
      .slice(variable.declaredAt + 1, scope.last)
      .some((token) => token.text === variable.name || token.hiddenNames?.includes(variable.name));
  return itemsOfBlocks(unit, flow)
    .filter(
      (statement) =>
        statement.kind === "declaration" &&
        !statement.declaresOthers &&
        statement.declarators.every((declarator) => isUnused(declarator, statement.parent ?? flow.definition.body)),
    )
    .map((statement) => removal(unit, statement));
}

// "{ A { B } }" => "{ A B }", where B declares nothing
export function dropBareBraces(unit: TranslationUnit, flow: Flow): Edit[] {
  const { text } = unit.source;
  const edits: Edit[] = [];
  for (const block of itemsOfBlocks(unit, flow)) {
    const { start, end } = spanOf(unit, block);
    const isBare = hasOwnBraces(unit, block) && block.items.every((item) => item.kind !== "declaration");
    const inner = text.slice(start + 1, end - 1);
    const endsInComment = /\/\/[^\n]*\s*$/.test(inner) && !/^[ \t]*(\r|\n)/.test(textAfter(unit, end));
    const isInEdit = start < (edits.at(-1)?.end ?? 0);
    if (isBare && inner.trim() && !endsInComment && !isInEdit)
      edits.push({ start, end, text: reindented(text, start + 1, end - 1, indentationAt(text, start)) });
  }
  return edits;
}

function itemsOfBlocks(unit: TranslationUnit, { definition }: Flow): Statement[] {
  return statementsIn(definition.body).filter((statement) => canGo(unit, statement));
}
