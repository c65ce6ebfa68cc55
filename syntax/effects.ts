import { type CVariable, type Expression, subexpressions, withoutParentheses } from "./tree.js";

/** What evaluating some expressions may do. */
export interface Effects {
  readonly mentions: ReadonlySet<CVariable>;
  /** Those that it assigns by name. */
  readonly writes: ReadonlySet<CVariable>;
  /** Those of them that a call may assign, at any time in the evaluation. */
  readonly mayAssign: ReadonlySet<CVariable>;
  readonly readsMemory: boolean;
  /** It may store into an array or a struct. */
  readonly writesMemory: boolean;
  /** It may change any exposed variable, by a call or through a pointer. */
  readonly clobbers: boolean;
  /** Evaluating it does nothing, and gives the same value until something that it reads changes. */
  readonly pure: boolean;
}

/** Whether code that does not name the variable can change it. */
export function isExposed(variable: CVariable): boolean {
  return variable.storage !== "automatic" || variable.addressTaken;
}

export function effectsOf(expressions: readonly Expression[]): Effects {
  const mentions = new Set<CVariable>();
  const writes = new Set<CVariable>();
  const mayAssign = new Set<CVariable>();
  let [readsMemory, writesMemory, clobbers, pure] = [false, false, false, true];
  for (const expression of subexpressions(expressions)) {
    if (hasOwnEffect(expression)) pure = false;
    if (expression.kind === "variable") mentions.add(expression.variable);
    if (expression.kind === "memory") readsMemory = true;
    if (expression.kind === "call" && (expression.role === "other" || expression.role === "halt")) {
      clobbers = true;
      for (const variable of expression.mayAssign) {
        writes.add(variable);
        mayAssign.add(variable);
      }
    }
    if (expression.kind === "assignment") {
      const target = withoutParentheses(expression.target);
      if (target.kind === "variable") writes.add(target.variable);
      else writesMemory = true;
      clobbers ||= !isNamedStorage(target);
    }
  }
  return { mentions, writes, mayAssign, readsMemory, writesMemory, clobbers, pure };
}

/** Whether a store into the target stays within a variable that the target names. */
function isNamedStorage(target: Expression): boolean {
  if (target.kind === "variable") return target.type.kind !== "unknown" || !isExposed(target.variable);
  return target.kind === "memory" && target.within !== undefined;
}

export function isPure(expression: Expression): boolean {
  return !subexpressions([expression]).some(hasOwnEffect);
}

/** Whether it may change something, rather than only give another value each time. */
export function hasSideEffect(expression: Expression): boolean {
  return subexpressions([expression]).some(
    ({ kind }) => kind === "assignment" || kind === "call" || kind === "statements",
  );
}

export function hasOwnEffect(expression: Expression): boolean {
  switch (expression.kind) {
    case "assignment":
    case "call":
    case "statements":
      return true;
    case "variable":
    case "memory":
      return expression.type.volatile === true || expression.type.kind === "unknown";
    case "opaque":
      return expression.what !== "value";
    default:
      return false;
  }
}

/** Whether running `writer` can change the value of the pure expression whose effects are `reader`. */
export function interferes(writer: Effects, reader: Effects): boolean {
  const writesShared =
    writer.clobbers ||
    writer.writesMemory ||
    [...writer.writes].some((variable) => isExposed(variable) || variable.type.kind === "record");
  if (reader.readsMemory && writesShared) return true;
  return [...reader.mentions].some(
    (variable) => writer.writes.has(variable) || (writer.clobbers && isExposed(variable)),
  );
}
