import type { Region } from "../chc/regions.js";
import type { Point } from "../chc/step.js";
import type { Version } from "../chc/versions.js";
import { type Formula, normalise, not } from "../logic/formula.js";
import type { Expression, Statement, StatementOf } from "../syntax/tree.js";
import { enclosingTarget } from "../syntax/tree.js";
import type { Plan } from "./plan.js";

/** A test that is asked where the source does not ask it. */
export interface NewTest {
  readonly holds: Formula;
  readonly text: string;
  /** The text of its negation. */
  readonly opposite: string;
}

export function opposite({ holds, text, opposite: other }: NewTest): NewTest {
  return { holds: normalise(not(holds), "int"), text: other, opposite: text };
}

/** The operand that takes the place of an expression, and the condition for that. */
export interface Chosen {
  readonly operand: Expression;
  readonly because: Formula;
}

/** One copy of some source text, and what it can leave out. */
export interface Copy {
  /** What is known at each point that it can reach. These versions have no rules. */
  readonly versions: ReadonlyMap<Point, Version>;
  /** The tests that always go one way. */
  readonly outcomes: ReadonlyMap<Expression, boolean>;
  /** The labels that are left to each `switch` that has lost some. `undefined` is the way past all of them. */
  readonly labels: ReadonlyMap<Statement, ReadonlySet<Statement | undefined>>;
  /** For each decided `?:`, and each `&&` or `||` in the condition of another that has a decided operand. */
  readonly chosen: ReadonlyMap<Expression, Chosen>;
  /** What the loops in it become, by the first statement of each. */
  readonly inner: ReadonlyMap<Statement, Shape>;
  /** Those of the new loops around it that it can reach, the outermost first. */
  readonly marks?: readonly Marks[];
  /** What is known at each point in a round that has passed none of them. */
  readonly unmarked?: ReadonlyMap<Point, Formula>;
  /** What its loop's `break`s set, as the later phases could not tell otherwise. */
  readonly ending?: Flag;
}

/** A helper variable that starts at 0. */
export interface Flag {
  readonly stem: string;
}

/** The statements whose rounds end a round of a new outer loop as well. */
export interface Marks {
  readonly points: ReadonlySet<Point>;
  /** Without one, they stand at the end of the body, and a `break` is enough. */
  readonly flag?: Flag;
  /** They are all of one branch of the `if` that is the body, which therefore stands behind the inner loop. */
  readonly branch?: {
    readonly statement: StatementOf<"if">;
    readonly outcome: boolean;
    /** What is asked between the loop and the branch. It held before the test, which does not change it. */
    readonly checked: Formula;
  };
}

/** Whether a round of the loop ends with the statement. */
export function isAtEndOf(statement: Statement, loop: Statement): boolean {
  const { parent } = statement;
  // As a `break` in its place would not leave a `switch` instead.
  if (statement.kind === "continue") return enclosingTarget({ ...statement, kind: "break" }) === loop;
  if (!parent || parent === loop) return parent === loop;
  return (
    (parent.kind === "if" || (parent.kind === "block" && parent.items.at(-1) === statement)) && isAtEndOf(parent, loop)
  );
}

/** What a loop becomes. */
export type Shape = Phase | Row | Nest | Choice | Rebuilt;

/** A copy of the loop that runs for as long as its guards hold. */
export interface Phase {
  readonly kind: "phase";
  readonly copy: Copy;
  readonly guards: readonly Formula[];
  /** The guards and the loop's own conjuncts that it has to ask, in order. */
  readonly condition: readonly Conjunct[];
  /** It never goes round twice, so it is an `if`. */
  readonly isRound: boolean;
  /** It takes one round only, even if its guards still hold then. */
  readonly isOnce?: boolean;
  /** It is a round with a jump, and so stands in a `do { … } while (0)`. */
  readonly isWrapped?: boolean;
  /** What sets it apart, where the code around it does not say. */
  readonly remark: readonly NewTest[];
}

/** The `text` of one of the source's own is half of its `!=`, where the other half cannot hold. */
export type Conjunct = NewTest | ({ readonly own: Expression } & Partial<NewTest>);

/** The phases in which a test holds, and those after them. */
export interface Row {
  readonly kind: "row";
  readonly test?: NewTest;
  readonly first: Shape;
  readonly rest: Shape;
  /** The rest stands `behind` the first, or there `unless` the test holds, or `inside` the `if` of a single round. */
  readonly link: "behind" | "unless" | "inside";
}

/** Phases that take turns in a loop around them. */
export interface Nest {
  readonly kind: "nest";
  /** The loop around them, of which only the condition counts. */
  readonly frame: Phase;
  readonly first: Shape;
  /** Unless its condition holds after the first, the loop is left there. */
  readonly check?: Phase;
  /** Absent where `marks` end each of the loop's rounds. */
  readonly rest?: Phase;
  /** The rest is one round that has no `if` of its own. */
  readonly isRestBare: boolean;
  readonly marks?: Marks;
}

/** A loop for each outcome of a test that the loop does not change. */
export interface Choice {
  readonly kind: "choice";
  /** It stands before the initialiser of a `for`, or the first round of a `do`. */
  readonly isAtStart: boolean;
  readonly by: NewTest | Extract<Statement, { readonly body: Statement; readonly condition: Expression }>;
  /** For a test, the one for true comes first. */
  readonly arms: readonly Arm[];
}

export interface Arm {
  readonly holds: Formula;
  /** Those of a `switch` that lead to it. */
  readonly labels: readonly (Statement | undefined)[];
  readonly shape: Shape;
}

/** Statements that are structured anew from their versions. A step that leaves them leads to a version without rules. */
export interface Rebuilt {
  readonly kind: "rebuilt";
  readonly region: Region;
  readonly entry: Version;
  readonly plan: Plan;
}

/** The phases and rebuilt parts of a shape, in order. */
export function piecesOf(shape: Shape): (Phase | Rebuilt)[] {
  if ("first" in shape) return [shape.first, shape.rest].flatMap((part) => (part ? piecesOf(part) : []));
  return shape.kind === "choice" ? shape.arms.flatMap((arm) => piecesOf(arm.shape)) : [shape];
}
