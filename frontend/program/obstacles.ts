// Why a step is not exact, and what its author can do about that.

import type { Hindrance } from "../../chc/places.js";
import type { Point } from "../../chc/step.js";
import { present } from "../../syntax/present.js";
import { isPrintable } from "../../syntax/token.js";
import { type CVariable, type Expression, subexpressions, withoutParentheses } from "../../syntax/tree.js";
import { expressionsAt } from "../lower/evaluate-point.js";
import type { Unknown } from "../lower/values/arithmetic.js";
import { INPUT_ENDED } from "../memory/library-calls.js";
import { spellTokens } from "../memory/locations/names.js";
import type { Memory } from "../memory/memory.js";
import { isSystemFunction } from "../system-functions.js";

const ASSUME = "state what holds of it with __VERIFIER_assume";
const MAKE_INPUT = "if it can be any value, write __VERIFIER_nondet_int() there";
export const OUTSIDE_MAIN = "call that code from main instead";
const MAX_TEXT = 40;

function textOf({ unit }: Memory, expression: Expression): string {
  const { tokens, source } = unit;
  const [first, last] = [present(tokens[expression.first]), present(tokens[expression.last])];
  const isWritten = isPrintable(tokens, expression) && !first.inHeader;
  const text = isWritten
    ? source.text.slice(first.start, last.end).replace(/\s+/g, " ")
    : spellTokens(tokens, expression);
  return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT - 3)}...` : text;
}

export function whyUnknown(memory: Memory, point: Point, { at: given, lost, operation }: Unknown): Hindrance {
  const overwritten = lost ?? (given?.kind === "variable" && !given.type.volatile ? memory.valueIn(given) : undefined);
  if (overwritten) return whyLost(memory, point, overwritten);
  if (!given && point.action.kind === "end")
    return { reason: "the function may return no value here", remedy: "return one on each path" };
  const at = given ?? expressionsAt(point)[0];
  if (!at) return { reason: "a value here is not tracked", remedy: ASSUME };
  const text = textOf(memory, at);
  if (operation)
    return { reason: `${text} is only known within bounds`, remedy: "make one of its operands a constant" };
  if (at.type.volatile)
    return { reason: `${text} is volatile, so it may have any value`, remedy: "read it once into a local" };
  if (subexpressions([at]).some(({ type }) => type.kind === "floating"))
    return { reason: `${text} uses floating point, which is not modelled`, remedy: "use integers there" };
  const [load] = subexpressions([at]).filter((part) => part.kind === "memory" && !memory.valueIn(part));
  if (load && at.kind !== "call")
    return { reason: `the value of ${textOf(memory, load)} is not tracked`, remedy: `${ASSUME}, or ${MAKE_INPUT}` };
  const name = subexpressions([at]).find((part) => part.kind === "opaque" && part.type.kind === "unknown");
  if (name && at.kind !== "call")
    return {
      reason: `the value of ${textOf(memory, name)} is not known`,
      remedy: "declare it, or give -I or -D for it",
    };
  if (at.type.kind === "unknown" && at.kind !== "call")
    return { reason: `the type of ${text} is not known`, remedy: "declare that type, or give -I for its header" };
  return {
    reason: `the ${at.kind === "call" ? "result" : "value"} of ${text} is not known`,
    remedy: `${ASSUME}, or ${MAKE_INPUT}`,
  };
}

function whyLost(memory: Memory, point: Point, variable: CVariable): Hindrance {
  const name = variable === INPUT_ENDED ? "the state of stdin" : variable.name;
  if (point.action.kind === "start")
    return {
      reason: `${name} has an unknown value when ${memory.definition.name} starts`,
      remedy: "assign it there, or call the function from a main",
    };
  const cause = subexpressions(expressionsAt(point)).find((part) => memory.alsoChangedBy(part).includes(variable));
  const target = cause?.kind === "assignment" ? memory.valueIn(cause.target) : undefined;
  if (cause?.kind === "assignment" && !(target && memory.movedBy([target]).has(variable)))
    return {
      reason: `the store into ${textOf(memory, cause.target)} may change ${name}`,
      remedy: "keep that value in a local, or declare the pointers restrict",
    };
  if (cause?.kind !== "call") return { reason: `the value of ${name} is not tracked`, remedy: ASSUME };
  const reason = `the call of ${cause.name ?? "a pointer"} may change ${name}`;
  if (memory.isUnknown(cause))
    return { reason, remedy: "define that function in the file, or keep the value in a local" };
  return { reason, remedy: `give the call a statement of its own, or ${ASSUME}` };
}

/** For a proviso. */
export function whyInDoubt(memory: Memory, at: Expression | undefined): Hindrance {
  if (!at) return { reason: "code that is not followed runs here", remedy: OUTSIDE_MAIN };
  const text = textOf(memory, at);
  const isDivision = "operator" in at && /^[/%]$/.test(at.operator ?? "");
  if (isDivision) return { reason: `${text} may divide by zero`, remedy: "test the divisor first" };
  if ("operator" in at && /^(<<|>>)$/.test(at.operator ?? ""))
    return { reason: `${text} may shift by too much`, remedy: "test the count first" };
  if (at.kind === "statements")
    return { reason: "this ({ … }) has a loop or a jump", remedy: "give it a statement of its own" };
  if (at.kind === "call" && at.isOptional)
    return { reason: "a missing header may take this assert out", remedy: "give -I for it, or -UNDEBUG" };
  if (at.kind === "call" && memory.isUnknown(at))
    return {
      reason: `${at.name ?? "this call"} is not known to come back`,
      remedy: `${at.mayBeMacro && !isSystemFunction(at.name ?? "") ? "declare" : "define a stub for"} it in the file`,
    };
  if (at.kind === "call" && at.name === "getchar")
    return { reason: "getchar may be called after the end of the input", remedy: "stop reading at EOF" };
  if (at.kind === "call" && at.name === "scanf")
    return {
      reason: `${text} may read less than it is asked for, or store too much`,
      remedy: "write __VERIFIER_nondet_int() for each input",
    };
  if (at.kind === "call" && memory.libraryFunctionOf(at))
    return {
      reason: `${text} may be undefined for its operands`,
      remedy: "leave the call out, or give it a literal format and a sized array",
    };
  if (at.kind === "assignment" && withoutParentheses(at.target).kind === "opaque")
    return { reason: `${text} stores into a name that is not declared`, remedy: "declare it, or leave the store out" };
  if (at.kind === "call" && memory.functionOf(at)?.result?.endsWith("block"))
    return { reason: `${text} may fail`, remedy: "use a declared object there" };
  const reason =
    at.kind === "comparison"
      ? `${text} compares addresses, which are not exact`
      : `${text} may reach outside an object`;
  return { reason, remedy: "index a declared array of fixed size there" };
}
