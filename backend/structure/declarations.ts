import type { Region } from "../../chc/regions.js";
import { present } from "../../syntax/present.js";
import type { Token } from "../../syntax/token.js";
import { covers, type Extent } from "../../syntax/token.js";
import type { Expression } from "../../syntax/tree.js";
import {
  type CVariable,
  expressionsIn,
  expressionsOf,
  type Statement,
  type StatementOf,
  statementsIn,
  subexpressions,
} from "../../syntax/tree.js";
import type { Type } from "../../syntax/types.js";
import { isVariablyModified } from "../../syntax/types.js";
import type { Leaf } from "../code.js";
import {
  blocksOf,
  type Code,
  codeIn,
  isLoopCode,
  type LeafCode,
  mapBlocks,
  operandOf,
  ownTests,
  testedPoints,
  Unbuildable,
} from "../code.js";
import type { Subject } from "../subject.js";

type Declaration = StatementOf<"declaration">;

/** How the variables that a region declares stay in scope in its new code. */
export interface Placement {
  readonly code: readonly Code[];
  /** Declared once, before the code. */
  readonly hoisted: readonly Declaration[];
  /** Those that are also assigned by a later copy, and so lose their `const`. */
  readonly reassigned: ReadonlySet<Statement>;
  /** Those that would hide, or clash with, another name. */
  readonly renamed: ReadonlySet<CVariable>;
}

/** Whether the declaration can be parted from its initialisers, which then become assignments. */
export function isMovable({ declarators, declaresOthers }: Declaration): boolean {
  return (
    !declaresOthers &&
    declarators.every(
      ({ variable: { type, storage }, initialiser }) =>
        storage === "automatic" && (!initialiser || isAssignable(type, initialiser)) && !isVariablyModified(type),
    )
  );
}

function isAssignable({ kind }: Type, initialiser: Expression): boolean {
  if (kind === "array" || kind === "record" || kind === "unknown") return false;
  const mayBeList =
    initialiser.kind === "opaque" && (initialiser.operands.length > 0 || initialiser.last > initialiser.first);
  return !mayBeList;
}

function isStatic(statement: Statement): boolean {
  return (
    statement.kind === "declaration" && statement.declarators.some(({ variable }) => variable.storage === "static")
  );
}

function scopeOf(declaration: Statement): Extent {
  return { first: declaration.first, last: present(declaration.parent).last };
}

/**
 * A declaration stays where it is if every use can see a copy of it; a copy that can see another becomes an
 * assignment to that one. Otherwise it is hoisted.
 */
export function placeDeclarations(subject: Subject, region: Region, code: readonly Code[]): Placement {
  const leaves = codeIn(code).flatMap((item) => (item.kind === "leaf" ? [item.leaf] : []));
  const wholes = leaves.filter((leaf) => leaf.kind === "whole").map((leaf) => leaf.statement);
  const statics = wholes.flatMap(statementsIn).filter(isStatic);
  const loose = leaves.filter((leaf) => leaf.kind === "step").map((leaf) => leaf.statement);
  if (new Set(statics).size < statics.length || statics.some((statement) => loose.includes(statement)))
    throw new Unbuildable("a static variable would be copied");

  const isLoose = (at: number): boolean => !wholes.some((whole) => covers(whole, at));
  // A jump can pass a declaration, so these are not only those among the leaves.
  const declarations = region.statements
    .flatMap(statementsIn)
    .filter(
      (item): item is Declaration => item.kind === "declaration" && (isLoose(item.first) || loose.includes(item)),
    );
  const hasLiteral = loose.some((statement) =>
    expressionsIn(statement).some((part) => part.kind === "opaque" && part.what === "compound literal"),
  );
  if (hasLiteral) throw new Unbuildable("a compound literal would change its block");
  if (declarations.length === 0) return { code, hoisted: [], reassigned: new Set(), renamed: new Set() };
  if (declarations.some((item) => item.declaresOthers || region.statements.includes(item)))
    throw new Unbuildable("a declaration would change its scope");
  const tokens = subject.unit.tokens.slice(region.first, region.last + 1);
  if (tokens.some((token) => token.hiddenNames))
    throw new Unbuildable("typeof and the like may use a variable that would move");

  const hoisted = new Set(
    declarations.filter((item) => isStatic(item) && loose.filter((other) => other === item).length > 1),
  );
  for (;;) {
    const count = hoisted.size;
    const placement = walkScopes(subject, declarations, hoisted, code);
    if (hoisted.size > count) continue;
    for (const item of [...hoisted, ...placement.reassigned] as Declaration[]) checkMovable(subject, region, item);
    // The tree has no operands of `sizeof`, so a name there could not be changed.
    if (placement.renamed.size > 0 && tokens.some((token) => token.text === "sizeof"))
      throw new Unbuildable("sizeof may use a variable that needs another name");
    return placement;
  }
}

function checkMovable({ unit }: Subject, region: Region, declaration: Declaration): void {
  const tokens = unit.tokens.slice(declaration.first, declaration.last + 1);
  const needsLocals = subexpressions(expressionsOf(declaration)).some(
    (part) => part.kind === "variable" && covers(region, part.variable.declaredAt),
  );
  // A `const` that comes from a typedef or a macro cannot be dropped.
  const staysConstant =
    declaration.declarators.some(({ variable }) => variable.type.constant) &&
    !tokens.some((token) => token.text === "const" && token.spelling);
  const hasOwnText = declaration.declarators.every(
    ({ first, lastOfName, initialiser }) =>
      unit.tokens[first]?.opens &&
      unit.tokens[lastOfName]?.closes &&
      (!initialiser || (unit.tokens[initialiser.first]?.opens && unit.tokens[initialiser.last]?.closes)),
  );
  // In "int a = m, m = 0;" the first `m` is an outer one.
  const usesOuterNamesake = declaration.declarators.some(({ variable }) =>
    tokens.slice(0, variable.declaredAt - declaration.first).some((token) => token.text === variable.name),
  );
  const canMove = isStatic(declaration)
    ? !needsLocals
    : isMovable(declaration) && !staysConstant && hasOwnText && !usesOuterNamesake;
  if (!canMove) throw new Unbuildable("a declaration would have to move, and cannot");
}

/** Adds to `hoisted` each declaration that some use cannot see. */
function walkScopes(
  { unit: { tokens } }: Subject,
  declarations: readonly Declaration[],
  hoisted: Set<Declaration>,
  code: readonly Code[],
): Placement {
  const reassigned = new Set<Statement>();
  const renamed = new Set<CVariable>();

  const declare = (declaration: Declaration, visible: Declaration[]): void => {
    const others = visible.flatMap((other) => other.declarators.map(({ variable }) => variable));
    for (const { variable } of declaration.declarators)
      if (others.some((other) => other.name === variable.name && !renamed.has(other))) renamed.add(variable);
    visible.push(declaration);
  };
  const use = (extent: Extent, visible: readonly Declaration[], inner: readonly CVariable[] = []): void => {
    const names = namesIn(tokens, extent);
    for (const declaration of declarations) {
      const isInScope = covers(scopeOf(declaration), extent.first);
      for (const { variable } of declaration.declarators) {
        // A pointer may be to it, so an array or a variable whose address is taken must live as long as it did.
        const isUsed =
          names.has(variable.name) ||
          variable.addressTaken ||
          !["integer", "floating", "pointer"].includes(variable.type.kind);
        if (isInScope && isUsed && !visible.includes(declaration)) hoisted.add(declaration);
        const isOwn = inner.some((other) => other.name === variable.name);
        if (!isInScope && names.has(variable.name) && !isOwn && visible.includes(declaration)) renamed.add(variable);
      }
    }
  };
  const placeLeaf = (item: LeafCode, visible: Declaration[]): LeafCode => {
    const { kind, statement, point } = item.leaf;
    const assigns = kind === "step" && statement.kind === "declaration" && visible.includes(statement);
    if (assigns) reassigned.add(statement);
    else if (kind === "step" && statement.kind === "declaration") declare(statement, visible);
    use(kind === "step" || kind === "whole" ? statement : operandOf(point), visible, ownVariables(item.leaf));
    return assigns ? { ...item, assigns } : item;
  };
  const placeBlock = (block: readonly Code[], outer: readonly Declaration[]): Code[] => {
    const visible = [...outer];
    return block.map((item): Code => {
      if (item.kind === "leaf") return placeLeaf(item, visible);
      const inside = [...visible];
      const initialiser = isLoopCode(item) && item.initialiser ? placeLeaf(item.initialiser, inside) : undefined;
      if (isLoopCode(item) && item.update) placeLeaf(item.update, inside);
      for (const point of testedPoints(item)) use(operandOf(point), inside);
      for (const value of caseValues(item)) use(value, inside);
      const placed = blocksOf(item).length > 0 ? mapBlocks(item, (inner) => placeBlock(inner, inside)) : item;
      return initialiser && isLoopCode(placed) ? { ...placed, initialiser } : placed;
    });
  };

  const outermost: Declaration[] = [];
  for (const declaration of declarations.filter((item) => hoisted.has(item))) declare(declaration, outermost);
  return { code: placeBlock(code, outermost), hoisted: outermost, reassigned, renamed };
}

/** The words in some tokens, but for the names of members. */
function namesIn(tokens: readonly Token[], { first, last }: Extent): Set<string> {
  const isMember = (index: number): boolean => /^(\.|->)$/.test(tokens[first + index - 1]?.text ?? "");
  return new Set(tokens.slice(first, last + 1).flatMap(({ text }, index) => (isMember(index) ? [] : [text])));
}

/** The variables of a `for` that is kept whole are in scope for all of its text. */
function ownVariables({ kind, statement }: Leaf): CVariable[] {
  if (kind !== "whole" || statement.kind !== "for" || statement.initialiser?.kind !== "declaration") return [];
  return statement.initialiser.declarators.map(({ variable }) => variable);
}

function caseValues(code: Code): Expression[] {
  return code.kind === "switch"
    ? code.arms.flatMap((arm) => arm.values)
    : ownTests(code).flatMap((test) => test.equals ?? []);
}
