import { components } from "../../chc/graph.js";
import type { Hindrance } from "../../chc/places.js";
import { effectsOf } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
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
import { ALLOCATORS, memoryFunctionOf } from "../memory/library.js";
import { INPUT_ENDED, libraryFunctionOf } from "../memory/library-calls.js";
import { heldAs } from "../memory/measure.js";
import { isFailureName } from "../standard-library.js";
import { OUTSIDE_MAIN } from "./obstacles.js";

export type CallExpression = ExpressionOf<"call">;

/** What a function, with all that it calls, may do. */
export interface Summary {
  readonly definition: FunctionDefinition;
  /** The globals and statics that it names, if they are integers or pointers, and those of them that it assigns. */
  readonly shared: readonly CVariable[];
  readonly written: readonly CVariable[];
  readonly canFail: boolean;
  /** It may end the program, or block in an assumption. */
  readonly canStop: boolean;
  readonly isRecursive: boolean;
}

/** What counts as a failure: every assertion, only a call of `reach_error`, or a call of the entry that breaks a rule. */
export type Errors = "all" | "reach_error" | "calls of the entry";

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

/** A function of the file that library code could call, and why. */
function findCallback(
  { tokens, definedFunctions, unseen }: TranslationUnit,
  entry: FunctionDefinition,
): string | undefined {
  const isOurs = (name: string): boolean =>
    definedFunctions.has(name) || unseen.behind.has(name) || isFailureName(name);
  const value = tokens.find(
    ({ kind, text }, index) => kind === "name" && tokens[index + 1]?.text !== "(" && isOurs(text),
  );
  if (value) return `${value.text}, which is used as a value`;
  const unsettled = [...unseen.unsettled].find((name) => definedFunctions.has(name) && name !== entry.name);
  if (unsettled !== undefined) return `${unsettled}, which code under an open #if names`;
  const allocator = ALLOCATORS.find((name) => definedFunctions.has(name));
  return allocator && `${allocator}, which takes the place of the library's`;
}

/** The functions of a file that can be followed into, and the calls that cannot. */
export class CallGraph {
  /** Those that call each other are together, and callees come first. */
  readonly groups: FunctionDefinition[][] = [];
  private readonly definitions = new Map<string, FunctionDefinition>();
  private readonly summaries = new Map<FunctionDefinition, Summary>();
  private readonly calls = new Map<FunctionDefinition, CallExpression[]>();
  private readonly callback: string | undefined;

  constructor(
    private readonly unit: TranslationUnit,
    private readonly entry: FunctionDefinition,
    private readonly errors: Errors,
    isReadable: (definition: FunctionDefinition) => boolean,
  ) {
    this.callback = findCallback(unit, entry);
    const candidates = new Map<string, FunctionDefinition>();
    for (const found of [...unit.headerFunctions, ...unit.functions])
      if ("body" in found && !unit.unseen.behind.has(found.name)) candidates.set(found.name, found);
    const calleesOf = (caller: FunctionDefinition): FunctionDefinition[] =>
      this.callsOf(caller).flatMap(({ name = "" }) => {
        const callee = candidates.get(name);
        if (callee && !this.definitions.has(name) && isReadable(callee)) this.definitions.set(name, callee);
        return this.definitions.get(name) ?? [];
      });
    // Callees come first, and functions that call each other share a summary.
    for (const { nodes, cyclic } of components([entry], calleesOf).reverse()) {
      const members = [...nodes];
      this.groups.push(members);
      const below = [...new Set(members.flatMap(calleesOf))].flatMap((callee) => this.summaries.get(callee) ?? []);
      const summary = { ...this.summarise(members, below), isRecursive: cyclic };
      for (const definition of members) this.summaries.set(definition, { ...summary, definition });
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
  whyUnseen(call: CallExpression): Hindrance | undefined {
    const { name, role } = call;
    const { definedFunctions, unseen } = this.unit;
    if (name === undefined) return { reason: "this calls a function through a pointer", remedy: "call it by its name" };
    if (this.definitionOf(call)) return undefined;
    if (unseen.behind.has(name))
      return {
        reason: `this calls ${name}, which ${unseen.behind.get(name)}`,
        remedy: "give it a plain definition, or settle the build with -I, -D and -U",
      };
    if (definedFunctions.has(name))
      return { reason: `this calls ${name}, whose definition could not be analysed`, remedy: this.remedyFor(name) };
    if (name === "assert_perror") return { reason: "assert_perror is not analysed", remedy: "write assert" };
    if (ASSERTIONS.test(name) && !isAssertion(call))
      return { reason: `this ${name} does not have one operand`, remedy: "put its operands in parentheses" };
    if (isFailure(call) || name === "abort" || name === "_Exit" || (role !== "other" && role !== "halt"))
      return undefined;
    if (memoryFunctionOf(this.unit, call) || libraryFunctionOf(this.unit, call)) return undefined;
    if (this.callback)
      return {
        reason: `${name} could call ${this.callback}`,
        remedy: `if it does not, define a stub for ${name} in the file`,
      };
    // Whatever does not return may be a way to `exit`.
    return role === "halt" && unseen.afterMain ? { reason: unseen.afterMain, remedy: OUTSIDE_MAIN } : undefined;
  }

  private remedyFor(name: string): string {
    const own = this.unit.functions.some((found) => found.name === name);
    return own ? `--function ${name} says why` : "copy it from its header into the file to see why";
  }

  callsOf(caller: FunctionDefinition): CallExpression[] {
    const calls = this.calls.get(caller) ?? callsAmong(subexpressions(rootsOf(caller)));
    this.calls.set(caller, calls);
    return calls;
  }

  /** For some functions together, given the summaries of the others that they call. */
  private summarise(
    members: readonly FunctionDefinition[],
    below: readonly Summary[],
  ): Omit<Summary, "definition" | "isRecursive"> {
    const calls = members.flatMap((member) => this.callsOf(member));
    const effects = effectsOf(members.flatMap(rootsOf));
    const isShared = (variable: CVariable): boolean => variable.storage !== "automatic" && !!heldAs(variable.type);
    const unite = (own: Iterable<CVariable>, field: "shared" | "written"): CVariable[] => [
      ...new Set([...[...own].filter(isShared), ...below.flatMap((callee) => callee[field])]),
    ];
    const canFail =
      calls.some((call) => this.whyUnseen(call) !== undefined || this.isError(call)) ||
      below.some((callee) => callee.canFail);
    const canStop =
      canFail ||
      calls.some((call) => endsProgram(call) || call.role === "assume" || call.role === "assert") ||
      below.some((callee) => callee.canStop);
    const hidden = calls.some((call) => libraryFunctionOf(this.unit, call)?.result === "character")
      ? [INPUT_ENDED]
      : [];
    return {
      shared: unite([...effects.mentions, ...hidden], "shared"),
      written: unite([...effects.writes, ...hidden], "written"),
      canFail,
      canStop,
    };
  }

  private definitionOf({ name }: CallExpression): FunctionDefinition | undefined {
    return this.definitions.get(name ?? "");
  }
}

/** Whatever such a call changes, no later step sees it. */
export function endsProgram(call: CallExpression): boolean {
  return call.role === "halt" || isFailure(call);
}
