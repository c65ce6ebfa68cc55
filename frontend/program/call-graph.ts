import { components } from "../../chc/graph.js";
import { effectsOf } from "../../syntax/effects.js";
import { present } from "../../syntax/invariant.js";
import type { Token } from "../../syntax/token.js";
import {
  type CVariable,
  type Expression,
  type ExpressionOf,
  expressionsOf,
  type FunctionDefinition,
  statementsOf,
  subexpressions,
  type TranslationUnit,
} from "../../syntax/tree.js";
import { trackedType } from "../lower/evaluate.js";
import { isFailureName } from "../standard-library.js";

export type CallExpression = ExpressionOf<"call">;

/** What a function, with all that it calls, may do. */
export interface Summary {
  readonly definition: FunctionDefinition;
  /** The integer globals and statics that it names, and those of them that it assigns. */
  readonly shared: readonly CVariable[];
  readonly written: readonly CVariable[];
  readonly clobbers: boolean;
  readonly canFail: boolean;
  /** It may end the program, or block in an assumption. */
  readonly canStop: boolean;
  readonly isRecursive: boolean;
}

/** What counts as a failure: every assertion, only a call of `reach_error`, or a call of the entry that breaks a rule. */
export type Errors = "all" | "reach_error" | "calls of the entry";

const ALLOCATORS = ["malloc", "calloc", "realloc", "free"];
const ASSERTIONS = /^(assert|__VERIFIER_assert)$/;

export function isFailure({ name }: CallExpression): boolean {
  return isFailureName(name ?? "");
}

export function isAssertion({ name, operands }: CallExpression): boolean {
  return ASSERTIONS.test(name ?? "") && operands.length === 1;
}

function rootsOf(definition: FunctionDefinition): Expression[] {
  return statementsOf(definition).flatMap(expressionsOf);
}

export function callsAmong(expressions: readonly Expression[]): CallExpression[] {
  return expressions.filter((expression) => expression.kind === "call");
}

/** The functions of a file that can be followed into, and the calls that cannot. */
export class CallGraph {
  private readonly definitions = new Map<string, FunctionDefinition>();
  private readonly summaries = new Map<FunctionDefinition, Summary>();
  /** A function of the file that library code could call, and why. */
  private readonly callback: string | undefined;

  constructor(
    private readonly unit: TranslationUnit,
    private readonly entry: FunctionDefinition,
    private readonly errors: Errors,
    isReadable: (definition: FunctionDefinition) => boolean,
  ) {
    const { tokens, functions, definedFunctions, unseen } = unit;
    const candidates = new Map(
      functions.flatMap((found) =>
        "body" in found && !unseen.behind.has(found.name) ? [[found.name, found] as const] : [],
      ),
    );
    const isOurs = (name: string): boolean =>
      definedFunctions.has(name) || unseen.behind.has(name) || isFailureName(name);
    const isValue = ({ kind, text }: Token, index: number): boolean =>
      kind === "name" && tokens[index + 1]?.text !== "(" && isOurs(text);
    const reasons = [
      [tokens.find(isValue)?.text, "is used as a value"],
      [
        [...unseen.unsettled].find((name) => definedFunctions.has(name) && name !== entry.name),
        "code under an open #if names",
      ],
      [ALLOCATORS.find((name) => definedFunctions.has(name)), "takes the place of the library's"],
    ] as const;
    this.callback = reasons.find(([name]) => name !== undefined)?.join(", which ");
    const calls = new Map<FunctionDefinition, CallExpression[]>();
    const calleesOf = (caller: FunctionDefinition): FunctionDefinition[] => {
      if (!calls.has(caller)) calls.set(caller, callsAmong(subexpressions(rootsOf(caller))));
      return present(calls.get(caller)).flatMap(({ name }) => {
        const callee = candidates.get(name ?? "");
        if (callee && !this.definitions.has(callee.name) && isReadable(callee))
          this.definitions.set(callee.name, callee);
        return this.definitions.get(name ?? "") ?? [];
      });
    };
    for (const { nodes, cyclic } of components([entry], calleesOf).reverse()) {
      const own = [...nodes].flatMap((member) => present(calls.get(member)));
      const below = [...new Set([...nodes].flatMap(calleesOf))].flatMap((f) => this.summaries.get(f) ?? []);
      const effects = effectsOf(
        [...nodes].flatMap(rootsOf),
        (call) => this.definitionOf(call) !== undefined || endsProgram(call),
      );
      const isShared = (variable: CVariable): boolean => variable.storage !== "automatic" && !!trackedType(variable);
      const unite = (variables: Iterable<CVariable>, more: (summary: Summary) => readonly CVariable[]): CVariable[] => [
        ...new Set([...[...variables].filter(isShared), ...below.flatMap(more)]),
      ];
      const isUnseen = own.some((call) => this.whyUnseen(call) !== undefined);
      const canFail = isUnseen || own.some((call) => this.isError(call)) || below.some((f) => f.canFail);
      const summary = {
        shared: unite(effects.mentions, (callee) => callee.shared),
        written: unite(effects.writes, (callee) => callee.written),
        clobbers: effects.clobbers || below.some((callee) => callee.clobbers),
        canFail,
        canStop:
          canFail ||
          own.some((call) => endsProgram(call) || call.role === "assume" || call.role === "assert") ||
          below.some((f) => f.canStop),
        isRecursive: cyclic,
      };
      for (const definition of nodes) this.summaries.set(definition, { ...summary, definition });
    }
  }

  summaryOf(definition: FunctionDefinition): Summary {
    return present(this.summaries.get(definition));
  }

  calleeOf(call: CallExpression): Summary | undefined {
    const definition = this.definitionOf(call);
    return definition && this.summaries.get(definition);
  }

  /** Whether the call is a failure, or an assertion, that counts. Any other only ends the run. */
  isError(call: CallExpression): boolean {
    if (this.errors === "calls of the entry") return call.name === this.entry.name;
    if (this.errors === "all") return isFailure(call) || isAssertion(call);
    // Without a definition, `__VERIFIER_assert` has its usual one.
    return call.name === "reach_error" || (call.name === "__VERIFIER_assert" && call.role === "assert");
  }

  /** Why a call may run code of the file that we do not see. Other functions are taken to return. */
  whyUnseen(call: CallExpression): string | undefined {
    const { name, role } = call;
    const { definedFunctions, unseen } = this.unit;
    if (name === undefined) return "this calls a function through a pointer";
    if (this.definitionOf(call)) return undefined;
    if (unseen.behind.has(name)) return `this calls ${name}, which ${unseen.behind.get(name)}`;
    if (definedFunctions.has(name)) return `this calls ${name}, whose definition could not be analysed`;
    if (name === "assert_perror") return "assert_perror is not analysed";
    if (ASSERTIONS.test(name) && !isAssertion(call)) return `this ${name} does not have one operand`;
    if (isFailure(call) || name === "abort" || name === "_Exit" || (role !== "other" && role !== "halt"))
      return undefined;
    if (this.callback) return `${name} could call ${this.callback}`;
    // Whatever does not return may be a way to `exit`.
    return role === "halt" ? unseen.afterMain : undefined;
  }

  private definitionOf({ name }: CallExpression): FunctionDefinition | undefined {
    return this.definitions.get(name ?? "");
  }
}

/** Whatever such a call changes, no later step sees it. */
export function endsProgram(call: CallExpression): boolean {
  return call.role === "halt" || isFailure(call);
}
