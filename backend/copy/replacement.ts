import { present } from "../../syntax/present.js";
import type { Extent } from "../../syntax/token.js";
import {
  type CVariable,
  type FunctionDefinition,
  type Statement,
  statementsIn,
  type TranslationUnit,
} from "../../syntax/tree.js";
import { isVariablyModified } from "../../syntax/types.js";
import { type Edit, type Style, startsLine } from "../text.js";
import type { Place } from "./layout.js";
import { braced, editOf, indented } from "./layout.js";

/** Statements in a row, with no braces around them. */
export interface Statements {
  /** Indented from zero. */
  readonly text: string;
  readonly count: number;
  /** The variables that they declare outside all their blocks. */
  readonly declared: readonly CVariable[];
  /** They declare something else there, or something that has to end with them. */
  readonly needsScope?: boolean;
  /** How a single statement may stand as the body of another. By default it gets braces. */
  readonly form?: "simple" | "loop" | "if";
}

/** What stands in the place of a statement that does not keep its frame. */
export interface Replacement extends Statements {
  readonly span: Place;
  /** It stood on a line of its own. */
  readonly startsLine?: boolean;
}

export const NOTHING: Statements = { text: "", count: 0, declared: [] };

export function single(text: string, form?: Statements["form"]): Statements {
  return { text, count: 1, declared: [], form };
}

export function inARow(all: readonly Statements[]): Statements {
  const parts = all.filter(({ count }) => count > 0);
  if (parts.length <= 1) return parts[0] ?? NOTHING;
  return {
    text: parts.map(({ text }) => text).join("\n"),
    count: parts.reduce((sum, { count }) => sum + count, 0),
    declared: parts.flatMap(({ declared }) => declared),
    needsScope: parts.some(({ needsScope }) => needsScope),
  };
}

export function declares({ declared, needsScope }: Statements): boolean {
  return declared.length > 0 || needsScope === true;
}

/** In a block of their own, if they declare anything. */
export function scoped(statements: Statements, style: Style): Statements {
  return declares(statements) ? single(braced(statements.text, style), "simple") : statements;
}

/** What some of the source's statements declare. */
export function declarationsAmong(items: readonly Statement[]): Pick<Statements, "declared" | "needsScope"> {
  const declarations = items.filter((item) => item.kind === "declaration");
  const declared = declarations.flatMap(({ declarators }) => declarators.map(({ variable }) => variable));
  const needsScope =
    declarations.some(({ declaresOthers }) => declaresOthers) || declared.some(({ type }) => isVariablyModified(type));
  return { declared, needsScope };
}

/**
 * Whether declarations can join the block that they stand in, after and before some of its items: no name may hide or
 * clash with another, and no declaration may follow a statement unless the function has such a one.
 */
export function mayJoinBlock(
  { tokens }: TranslationUnit,
  definition: FunctionDefinition,
  { declared, needsScope }: Statements,
  [before, after]: readonly [readonly Statement[], readonly Statement[]],
): boolean {
  const names = new Set(declared.map(({ name }) => name));
  const mentions = ({ first, last }: Extent): boolean =>
    tokens
      .slice(first, last + 1)
      .some(({ text, hiddenNames = [] }) => names.has(text) || hiddenNames.some((name) => names.has(name)));
  const declarations = before.filter((item) => item.kind === "declaration");
  const followsLabel = /^(label|case)$/.test(before.at(-1)?.kind ?? "");
  if (needsScope || followsLabel || declarations.some(mentions) || after.some(mentions)) return false;
  if (definition.parameters.some(({ name }) => names.has(name))) return false;
  // A jump past an initialiser draws a warning.
  if (after.some((item) => item.kind === "label" || item.kind === "case")) return false;
  return declarations.length === before.length || mixesDeclarations(definition);
}

function mixesDeclarations({ body }: FunctionDefinition): boolean {
  return statementsIn(body).some(
    (block) =>
      block.kind === "block" &&
      block.items.some((item, index) => item.kind === "declaration" && followsStatement(block.items, index)),
  );
}

function followsStatement(items: readonly Statement[], index: number): boolean {
  return index > 0 && items[index - 1]?.kind !== "declaration";
}

/** The edit for the body or a branch of another statement, in braces where it would not be that alone. */
export function asBody(unit: TranslationUnit, replaced: Statement, replacement: Replacement, style: Style): Edit {
  const { text } = unit.source;
  const { span } = replacement;
  const previousEnd = present(unit.tokens[replaced.first - 1]).end;
  const followsHeader = !text.slice(previousEnd, span.start).trim();
  const fromHeader = (lines: string): Edit => editOf(unit, { start: previousEnd, end: span.end }, lines);
  if (!standsAlone(replaced, replacement)) {
    const block = braced(replacement.text, style);
    const movesUp = followsHeader && startsLine(text, span.start) && replaced.kind !== "block";
    return movesUp ? fromHeader((style.braceOnOwnLine ? "\n" : " ") + block) : editOf(unit, span, block);
  }
  const movesDown = followsHeader && replacement.startsLine && replacement.form !== "if";
  if (movesDown && !startsLine(text, span.start)) return fromHeader(indented(`\n${replacement.text}`, style.indent));
  return editOf(unit, span, replacement.text);
}

function standsAlone(replaced: Statement, replacement: Replacement): boolean {
  const { count, form } = replacement;
  if (count !== 1 || declares(replacement) || !form || replaced.kind === "block") return false;
  if (form === "simple") return true;
  const parent = present(replaced.parent);
  const isConsequence = parent.kind === "if" && parent.consequence === replaced;
  return !isFollowedByElse(replaced) && (form === "loop" || !isConsequence);
}

/** An `if` at the statement's end would take that `else` for its own. */
function isFollowedByElse(statement: Statement): boolean {
  for (let outer = statement.parent; outer && !(outer.kind === "block" && outer.braced); outer = outer.parent) {
    if (outer.kind === "if" && outer.alternative?.first === statement.last + 2) return true;
  }
  return false;
}
