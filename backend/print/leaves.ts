import { reachable } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import { pointsIn } from "../../chc/regions.js";
import { targetsOf } from "../../chc/versions.js";
import { spellInteger } from "../../syntax/data-model.js";
import type { Span } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { Token } from "../../syntax/token.js";
import { covers, type Extent } from "../../syntax/token.js";
import type { Declarator } from "../../syntax/tree.js";
import { isForClause, isLoop, type StatementOf, statementsIn } from "../../syntax/tree.js";
import { promote } from "../../syntax/types.js";
import { type Leaf, type LeafCode, operandOf } from "../code.js";
import { type Marker, type Origin, tokensOf } from "../marks.js";
import type { Plan } from "../plan.js";
import { pointOf, type Subject } from "../subject.js";
import { type Edit, spanOf } from "../text.js";
import { printEffects } from "./expressions.js";
import type { SourceText } from "./source-text.js";

/** Enough to hold `const`, in any spelling, and the space after it. */
const MAX_QUALIFIER_LENGTH = 40;

/** Prints the statements that come from the source as they stand, or nearly so. */
export class LeafPrinter {
  constructor(
    private readonly subject: Subject,
    private readonly plan: Plan,
    private readonly source: SourceText,
    private readonly marker: Marker,
  ) {}

  statements({ leaf, assigns }: LeafCode): string[] {
    switch (leaf.kind) {
      case "effects":
        return [`${printEffects(this.source, operandOf(leaf.point))};`];
      case "remember":
        return [this.helperDeclaration(leaf)];
      case "whole":
        return [this.source.textOf(leaf.statement, this.marksWithin(leaf))];
      case "step":
        if (leaf.statement.kind !== "declaration") return [this.step(leaf)];
        return assigns ? this.assignments(leaf.statement) : [this.declaration(leaf.statement, true)];
    }
  }

  declaration(declaration: StatementOf<"declaration">, withInitialisers: boolean): string {
    const { unit } = this.subject;
    const isAssignedLater = !withInitialisers || this.plan.reassigned.has(declaration);
    const edits: Edit[] = [];
    for (const declarator of declaration.declarators) {
      const { variable, first, lastOfName, initialiser } = declarator;
      if (variable.storage === "static") continue;
      if (initialiser && !withInitialisers)
        edits.push({
          start: spanOf(unit, { first, last: lastOfName }).end,
          end: spanOf(unit, declarator).end,
          text: "",
        });
      const qualifier = variable.type.constant && isAssignedLater && this.constOf(declaration, declarator);
      if (qualifier && !edits.some((edit) => edit.start === qualifier.start)) edits.push({ ...qualifier, text: "" });
    }
    return this.source.textOf(declaration, edits);
  }

  /** The variable's own `const` is the last before its name: "const char *const p" => "const char *p". */
  private constOf(declaration: StatementOf<"declaration">, { first, variable }: Declarator): Span | undefined {
    const { tokens, source } = this.subject.unit;
    const isConst = (token: Token): boolean => token.text === "const";
    const own = tokens.slice(first, variable.declaredAt).findLast(isConst);
    const shared = tokens.slice(declaration.first, declaration.declarators[0]?.first).find(isConst);
    const start = (own ?? shared)?.spelling?.start;
    if (start === undefined) return undefined;
    const word = /^\w+[ \t]*/.exec(source.text.slice(start, start + MAX_QUALIFIER_LENGTH))?.[0];
    return word ? { start, end: start + word.length } : undefined;
  }

  private assignments({ declarators }: StatementOf<"declaration">): string[] {
    const { source } = this;
    return declarators.flatMap(({ variable: { storage, declaredAt }, initialiser }) =>
      initialiser && storage === "automatic"
        ? [`${source.textOf({ first: declaredAt, last: declaredAt })} = ${source.textOf(initialiser)};`]
        : [],
    );
  }

  private step({ point: { action }, statement }: Leaf): string {
    const arm = action.kind === "run" ? action.arm : undefined;
    const edits = arm ? [{ ...spanOf(this.subject.unit, arm.conditional), text: this.source.textOf(arm.chosen) }] : [];
    const text = this.source.textOf(statement, edits);
    // The clauses of a `for` have no semicolon of their own.
    return isForClause(statement) ? `${text};` : text;
  }

  private helperDeclaration(leaf: Leaf): string {
    const operand = operandOf(leaf.point);
    const type = promote(operand.type);
    const spelling = type.kind === "integer" ? spellInteger(type, this.subject.unit.model) : "";
    const value = this.source.textOf(operand);
    return `${spelling} ${this.source.newHelperFor(leaf)} = ${operand.kind === "comma" ? `(${value})` : value};`;
  }

  /** Insertions that mark the points and loops of a statement that keeps its text. */
  private marksWithin({ statement, versions }: Leaf): Edit[] {
    const { subject } = this;
    const inside = reachable(versions, (version) =>
      targetsOf(version).filter((next) => covers(statement, pointOf(subject, next).at)),
    );
    const versionsAt = groupBy(inside, (version) => pointOf(subject, version));
    const mark = (extent: Extent, origin: Origin): Edit[] => {
      const { start, end } = spanOf(subject.unit, extent);
      const text = this.marker.delimiter(origin);
      return [start, end].map((offset) => ({ start: offset, end: offset, text }));
    };
    return [
      ...statementsIn(statement).flatMap((inner) => (isLoop(inner) ? mark(inner, { kind: "loop" }) : [])),
      ...pointsIn(subject.flow, statement).flatMap((point) =>
        mark(present(tokensOf(point)), { kind: "copy", point, versions: versionsAt.get(point) ?? [] }),
      ),
    ];
  }
}
