import type { DataModel } from "./data-model.js";
import type { Diagnostic, Source, Span } from "./diagnostic.js";
import { covers, type Extent, type Token } from "./token.js";
import type { Type } from "./types.js";

/** One declared object. Two with the same name are told apart by identity. */
export interface CVariable {
  readonly name: string;
  type: Type;
  readonly storage: "automatic" | "static" | "global";
  /** The index of its name's token in the declaration. */
  readonly declaredAt: number;
  addressTaken: boolean;
  initialiser?: Expression;
  /** For a global: some declaration of it lacks `extern`, so without an initialiser it starts at zero. */
  isDefined?: boolean;
  /** For a global: it is `static`, so no other file can name it. */
  isInternal?: boolean;
  /** Some expression in a tree may assign it by name. */
  isAssigned?: boolean;
  /** A pointer that is declared with `restrict` in every build. */
  isRestricted?: boolean;
}

export type BinaryOperator = "+" | "-" | "*" | "/" | "%" | "<<" | ">>" | "&" | "|" | "^";
export type Relation = "<" | "<=" | ">" | ">=" | "==" | "!=";

/** What is known of a callee. Unless it is `nondet` or `pure`, it may change whatever it can reach. */
export type CallRole = "nondet" | "pure" | "assume" | "assert" | "halt" | "other";

export type Expression = Extent & { readonly type: Type } & (
    | { readonly kind: "constant"; readonly value: bigint }
    | { readonly kind: "variable"; readonly variable: CVariable }
    | { readonly kind: "parentheses" | "cast" | "address"; readonly operand: Expression }
    | { readonly kind: "unary"; readonly operator: "-" | "+" | "~" | "!"; readonly operand: Expression }
    | {
        readonly kind: "binary";
        readonly operator: BinaryOperator;
        readonly left: Expression;
        readonly right: Expression;
      }
    | {
        readonly kind: "comparison";
        readonly operator: Relation;
        readonly left: Expression;
        readonly right: Expression;
      }
    | {
        readonly kind: "logical";
        readonly operator: "&&" | "||";
        readonly left: Expression;
        readonly right: Expression;
      }
    | { readonly kind: "comma"; readonly left: Expression; readonly right: Expression }
    | {
        readonly kind: "conditional";
        readonly condition: Expression;
        readonly left: Expression;
        readonly right: Expression;
      }
    /** Also `++` and `--`. */
    | {
        readonly kind: "assignment";
        readonly operator?: BinaryOperator;
        readonly target: Expression;
        readonly value: Expression;
        readonly postfix?: boolean;
      }
    | {
        readonly kind: "call";
        /** Absent for a call through a pointer, which is then the last operand. */
        readonly name: string | undefined;
        readonly role: CallRole;
        readonly operands: readonly Expression[];
        /** An undeclared callee could be a macro that assigns to its arguments. A snippet's names could be globals. */
        readonly mayAssign: readonly CVariable[];
        /** The file has code for that name, in this build or in another. */
        readonly hasBody?: boolean;
        /** It is declared, and nothing suggests that it is the system's. So it is taken to return, and its result is an input. */
        readonly isOutside?: boolean;
        /** It is not declared, so it could also assign to an operand such as `a[i]`. */
        readonly mayBeMacro?: boolean;
        /** An `assert` that NDEBUG may or may not take out, with the effects of its operand. */
        readonly isOptional?: boolean;
        /** GCC warns if its result is dropped, even by a cast to `void`. */
        readonly needsResult?: boolean;
      }
    /** `*p`, `a[i]`, `s.f` or `p->f`. With `within`, it lies in that variable's own storage. */
    | {
        readonly kind: "memory";
        readonly operands: readonly Expression[];
        readonly within: CVariable | undefined;
        /** The name is absent if it depends on the build. */
        readonly member?: { readonly name: string | undefined; readonly isArrow: boolean };
      }
    /** A value that we do not model. An `unresolved` name need not have the same value twice. */
    | {
        readonly kind: "opaque";
        readonly what: "value" | "unresolved" | "compound literal";
        readonly operands: readonly Expression[];
        /** For a list in braces, all of whose designators we can read: that of each operand, if it has one. */
        readonly designators?: readonly (string | bigint | undefined)[];
      }
    /** GNU's `({ … })`. */
    | { readonly kind: "statements"; readonly body: Statement }
  );

export type ExpressionOf<Kind extends Expression["kind"]> = Expression & { readonly kind: Kind };

export interface Declarator extends Extent {
  readonly variable: CVariable;
  /** The last token before `=`. */
  readonly lastOfName: number;
  readonly initialiser: Expression | undefined;
  /** The lengths of variable-length arrays. */
  readonly lengths: readonly Expression[];
}

export type Statement = Extent & { parent?: Statement } & (
    | {
        readonly kind: "block";
        readonly items: readonly Statement[];
        /** False where it only joins labels to the statement that they mark. */
        readonly braced: boolean;
      }
    | { readonly kind: "empty" | "break" | "continue" }
    | { readonly kind: "expression"; readonly expression: Expression }
    | {
        readonly kind: "declaration";
        readonly declarators: readonly Declarator[];
        /** It also declares a type, an enumerator, a function or an `extern` variable. */
        readonly declaresOthers: boolean;
      }
    | {
        readonly kind: "if";
        readonly condition: Expression;
        readonly consequence: Statement;
        alternative: Statement | undefined;
      }
    | { readonly kind: "while" | "do" | "switch"; readonly condition: Expression; readonly body: Statement }
    | {
        readonly kind: "for";
        readonly initialiser: Statement | undefined;
        readonly condition: Expression | undefined;
        /** An expression statement, though it has no semicolon. */
        readonly update: Statement | undefined;
        readonly body: Statement;
      }
    /** Labels are statements of their own. `default` has no value. */
    | { readonly kind: "case"; readonly value: Expression | undefined }
    | { readonly kind: "label" | "goto"; readonly label: string }
    | { readonly kind: "return"; readonly value: Expression | undefined }
    /** Statements whose parts have no text of their own. They can only be copied as one. */
    | { readonly kind: "macro"; readonly items: readonly Statement[] }
  );

export type StatementOf<Kind extends Statement["kind"]> = Statement & { readonly kind: Kind };

export type LoopStatement = Extract<Statement, { readonly body: Statement }>;

export interface FunctionDefinition extends Extent {
  readonly name: string;
  readonly returns: Type;
  readonly parameters: readonly CVariable[];
  /** The side effects in the array lengths of its parameters. */
  readonly prologue?: Statement;
  readonly body: Statement;
  /** Bare statements, with no function around them. */
  readonly isSnippet: boolean;
}

/** A function that we could not read, and so leave as written. */
export interface SkippedFunction extends Extent {
  readonly name: string;
  /** A warning for a parse error, a note for C that we do not support. */
  readonly diagnostic: Diagnostic;
  /** It has no loop, and only loops were asked for. */
  readonly isLoopFree?: boolean;
}

/** A line of the file itself that starts with `#`. */
export interface Directive extends Span {
  readonly name: string;
  /** The rest of its line, with a space between each two tokens. */
  readonly operands: string;
  readonly isActive: boolean;
  /** For a part of an `#if` that a flag could change: that, and what settles it. */
  readonly doubt?: string;
}

/** What a file may do that no tree shows. Each reason completes a sentence for the user. */
export interface UnseenCode {
  /** Every name in text that has no tree. */
  readonly names: ReadonlySet<string>;
  /** Those of them in code that an open `#if` may let in or keep out. */
  readonly unsettled: ReadonlySet<string>;
  /** The names of functions without a definition, by which code of the file may still be called. */
  readonly behind: ReadonlyMap<string, string>;
  readonly beforeMain: string | undefined;
  readonly afterMain: string | undefined;
}

/**
 * `one` build is what a compiler reads with just the given flags. With `any`, what other flags could change stays open.
 * So does, in both, what a missing header could change.
 */
export type Builds = "one" | "any";

export interface TranslationUnit {
  readonly source: Source;
  readonly model: DataModel;
  readonly builds: Builds;
  readonly tokens: readonly Token[];
  /** Comments, and macros that expand to nothing, in order. */
  readonly comments: readonly Span[];
  readonly directives: readonly Directive[];
  /** Where `__LINE__` or `__COUNTER__` is last used. Code before it must keep its lines. */
  readonly lastLineDependence: number;
  /** Those of the file itself, in order. */
  readonly functions: readonly (FunctionDefinition | SkippedFunction)[];
  /** Those of its headers that they may call, if calls are to be followed. */
  readonly headerFunctions: readonly FunctionDefinition[];
  /** The names of all functions with a body, also those of headers. */
  readonly definedFunctions: ReadonlySet<string>;
  readonly unseen: UnseenCode;
  /** For each token that declares or uses an ordinary name: the variable, or that it is a declared name of another kind. */
  readonly meanings: ReadonlyMap<number, CVariable | "other">;
  /** The tokens that declare a name for the second time in one block. */
  readonly redeclarations: ReadonlySet<number>;
  /** It was read as if no flag could change it, though one could. */
  readonly isTrusted: boolean;
  /** A note on what a function depends on that a flag could change. */
  doubtAbout(name: string): Diagnostic | undefined;
  /** Parse errors outside any function. */
  readonly diagnostics: readonly Diagnostic[];
}

export function operandsOf(expression: Expression): readonly Expression[] {
  if ("operands" in expression) return expression.operands;
  if ("operand" in expression) return [expression.operand];
  if (expression.kind === "conditional") return [expression.condition, expression.left, expression.right];
  if (expression.kind === "assignment") return [expression.target, expression.value];
  return "left" in expression ? [expression.left, expression.right] : [];
}

export function withoutParentheses(expression: Expression): Expression {
  return expression.kind === "parentheses" ? withoutParentheses(expression.operand) : expression;
}

export function withoutCasts(expression: Expression): Expression {
  const part = withoutParentheses(expression);
  return part.kind === "cast" ? withoutCasts(part.operand) : part;
}

/** The pointer or array of "*p", "p->f", "a[i]" and "i[a]", and the subscript. For "s.f", there is none. */
export function baseOf({ operands, member }: ExpressionOf<"memory">): { base?: Expression; subscript?: Expression } {
  const [first, second] = operands;
  if (member?.isArrow === false) return {};
  return second && "target" in second.type ? { base: second, subscript: first } : { base: first, subscript: second };
}

/** `NULL`, or a zero that may be cast to a pointer. */
export function isNullConstant(expression: Expression): boolean {
  const part = withoutParentheses(expression);
  return part.kind === "cast"
    ? part.type.kind === "pointer" && isNullConstant(part.operand)
    : part.kind === "constant" && part.value === 0n;
}

/** The `x` of "(void)x". */
export function discardedBy(expression: Expression): CVariable | undefined {
  const isDiscarded = expression.kind === "cast" && expression.type.kind === "void";
  return isDiscarded && expression.operand.kind === "variable" ? expression.operand.variable : undefined;
}

export function childrenOf(statement: Statement): readonly Statement[] {
  if ("items" in statement) return statement.items;
  if (statement.kind === "if")
    return statement.alternative ? [statement.consequence, statement.alternative] : [statement.consequence];
  if (statement.kind === "for")
    return [statement.initialiser, statement.update, statement.body].filter((child) => child !== undefined);
  return "body" in statement ? [statement.body] : [];
}

/** The statement and all those in it, in source order. */
export function statementsIn(root: Statement): Statement[] {
  const found: Statement[] = [];
  const stack = [root];
  for (let statement = stack.pop(); statement; statement = stack.pop()) {
    found.push(statement);
    for (const child of childrenOf(statement).toReversed()) stack.push(child);
  }
  return found;
}

/** The statement's own expressions, without those of the statements in it. */
export function expressionsOf(statement: Statement): Expression[] {
  if (statement.kind === "declaration") {
    return statement.declarators.flatMap(({ lengths, initialiser }) =>
      initialiser ? [...lengths, initialiser] : lengths,
    );
  }
  if ("condition" in statement) return statement.condition ? [statement.condition] : [];
  if ("value" in statement) return statement.value ? [statement.value] : [];
  return "expression" in statement ? [statement.expression] : [];
}

/** The expressions and all those in them, with those of `({ … })`. */
export function subexpressions(roots: readonly Expression[]): Expression[] {
  const found = [...roots];
  for (const expression of found) {
    const inner =
      expression.kind === "statements" ? statementsIn(expression.body).flatMap(expressionsOf) : operandsOf(expression);
    for (const operand of inner) found.push(operand);
  }
  return found;
}

export function expressionsIn(statement: Statement): Expression[] {
  return subexpressions(statementsIn(statement).flatMap(expressionsOf));
}

/** All that a function runs. */
export function statementsOf({ prologue, body }: FunctionDefinition): Statement[] {
  return prologue ? [prologue, ...statementsIn(body)] : statementsIn(body);
}

export function isLoop(statement: Statement): boolean {
  return statement.kind === "while" || statement.kind === "do" || statement.kind === "for";
}

/** "do { … } while (0)" */
export function runsOnce(statement: Statement): boolean {
  return statement.kind === "do" && statement.condition.kind === "constant" && statement.condition.value === 0n;
}

export function linkParents(root: Statement): void {
  for (const statement of statementsIn(root)) for (const child of childrenOf(statement)) child.parent = statement;
}

/** The loop or `switch` that a `break`, `continue` or `case` belongs to. */
export function enclosingTarget(statement: Statement): Statement | undefined {
  for (let outer = statement.parent; outer; outer = outer.parent) {
    if (outer.kind === "switch" && statement.kind !== "continue") return outer;
    if (isLoop(outer) && statement.kind !== "case") return outer;
  }
  return undefined;
}

/** Whether a statement is a label, or a jump that depends on the code around some tokens that have it. */
export function reachesOutside(statement: Statement, extent: Extent): boolean {
  if (!["break", "continue", "case"].includes(statement.kind)) return "label" in statement;
  return !covers(extent, enclosingTarget(statement)?.first ?? -1);
}

export function declaresStatic(statement: Statement): boolean {
  return (
    statement.kind === "declaration" && statement.declarators.some(({ variable }) => variable.storage === "static")
  );
}

/** The initialiser or the update of a `for`. */
export function isForClause(statement: Statement): boolean {
  return statement.parent?.kind === "for" && statement.parent.body !== statement;
}
