import type { Variable } from "../logic/term.js";
import {
  type Expression,
  type ExpressionOf,
  expressionsOf,
  type FunctionDefinition,
  type Statement,
  subexpressions,
} from "../syntax/tree.js";

/** The name of the point, and of the predicate, at the start of the function that a run begins in. */
export const START = "start";

export type Action =
  | { readonly kind: "start" | "end" }
  | {
      readonly kind: "run";
      /** For the head of `for (;;)`, which does nothing, this is the loop. */
      readonly statement: Statement;
      /** The statement with its `?:` replaced by one of the two operands. */
      readonly arm?: { readonly conditional: ExpressionOf<"conditional">; readonly chosen: Expression };
    }
  | { readonly kind: "test" | "switch"; readonly condition: Expression };

/** A program point of a C function. Its name is that of its predicate. */
export interface Point {
  name: string;
  readonly action: Action;
  /** The smallest whole statement that it is part of. */
  readonly owner: Statement;
  /** A token of the owner, which orders the points. */
  readonly at: number;
  /** The ways on, feasible or not. */
  readonly steps: Step[];
  readonly predecessors: Point[];
}

/** What a clause made from C stands for: the statement that it runs, or the test and its outcome. */
export interface Step {
  readonly point: Point;
  /** Absent where the function or the program ends. */
  readonly next: Point | undefined;
  readonly outcome?: boolean;
  /** Which half of a `!=` this is. */
  readonly relation?: "<" | ">";
  /** The label that a `switch` goes to. Absent where none matches and there is no `default`. */
  readonly label?: Statement;
}

/** The control-flow graph of a function. */
export interface Flow {
  readonly definition: FunctionDefinition;
  readonly start: Point;
  /** In source order. */
  readonly points: readonly Point[];
  readonly byName: ReadonlyMap<string, Point>;
  /** Where control is on entering a statement, and on falling out of it. */
  readonly entryOf: ReadonlyMap<Statement, Point>;
  readonly nextOf: ReadonlyMap<Statement, Point>;
}

/** The calls in the C that some clauses stand for. */
export function callsIn({ clauses }: { clauses: readonly { steps: readonly Step[] }[] }): ExpressionOf<"call">[] {
  const points = new Set(clauses.flatMap(({ steps }) => steps.map((step) => step.point)));
  const roots = [...points].flatMap(({ action }) =>
    action.kind === "run" ? expressionsOf(action.statement) : "condition" in action ? [action.condition] : [],
  );
  return subexpressions(roots).filter((expression) => expression.kind === "call");
}

export function successorsOf(point: Point): Point[] {
  const successors: Point[] = [];
  for (const { next } of point.steps) if (next) successors.push(next);
  return successors;
}

/** In the clauses of C, a dot marks a variable that is local to its clause, such as a quotient or an unknown value. */
export function isClauseLocal(name: Variable): boolean {
  return name.includes(".");
}
