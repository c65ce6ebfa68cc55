import { present } from "../../syntax/present.js";
import { operatorOf, type SExpression } from "../smtlib/s-expression.js";

/** Terms that must have one sort share a class. */
interface SortClass {
  parent?: SortClass;
  isBool?: boolean;
}

interface Scope {
  readonly bound: ReadonlyMap<string, SortClass>;
  readonly outer?: Scope;
}

const CONNECTIVES = /^(and|or|not|=>|xor|implies|iff)$/;

/**
 * The variables of a rule that are of the sort `Bool`, by `:var` or by where they stand in its guards and terms.
 * Clashes are left for the reader to report. It does not recurse, as chains of `and` can be thousands deep.
 */
export function booleanVariables(
  guards: readonly SExpression[],
  terms: readonly SExpression[],
  declared: readonly string[],
): Set<string> {
  const free = new Map<string, SortClass>(declared.map((name) => [name, { isBool: true }]));
  const pending: [SExpression | undefined, SortClass, Scope | undefined][] = [];
  for (const guard of guards) pending.push([guard, { isBool: true }, undefined]);
  for (const term of terms) pending.push([term, {}, undefined]);
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [expression, sort, scope] = next;
    if (!expression) continue;
    if (expression.kind !== "list") {
      const { text } = expression;
      if (expression.kind === "word" && /^(true|false)$/.test(text)) rootOf(sort).isBool = true;
      else if (expression.kind === "quoted" || !/^-?\d/.test(text)) {
        const known = lookUp(scope, text) ?? free.get(text);
        if (known) unite(known, sort);
        else free.set(text, sort);
      }
      continue;
    }
    const operator = operatorOf(expression) ?? "";
    const [head, first, ...others] = expression.items;
    if (/^(let|exists|forall)$/.test(operator)) {
      const bound = new Map<string, SortClass>();
      for (const binder of first?.kind === "list" ? first.items : []) {
        const value = binder.kind === "list" ? binder.items[1] : undefined;
        const own: SortClass = { isBool: operator !== "let" && value?.kind === "word" && value.text === "Bool" };
        bound.set(operatorOf(binder) ?? "", own);
        if (operator === "let") pending.push([value, own, scope]);
      }
      if (operator !== "let") rootOf(sort).isBool = true;
      pending.push([others[0], sort, { bound, outer: scope }]);
    } else if (operator === "!") pending.push([first, sort, scope]);
    else if (operator === "ite") {
      pending.push([first, { isBool: true }, scope]);
      for (const side of others) pending.push([side, sort, scope]);
    } else {
      const isConnective = CONNECTIVES.test(operator);
      if (isConnective || head?.kind === "list" || /^([<>]=?|=|distinct)$/.test(operator)) rootOf(sort).isBool = true;
      const shared: SortClass = { isBool: isConnective };
      for (const operand of [first, ...others]) pending.push([operand, shared, scope]);
    }
  }
  return new Set([...free.keys()].filter((name) => rootOf(present(free.get(name))).isBool));
}

function lookUp(innermost: Scope | undefined, name: string): SortClass | undefined {
  let scope = innermost;
  while (scope && !scope.bound.has(name)) scope = scope.outer;
  return scope?.bound.get(name);
}

function rootOf(member: SortClass): SortClass {
  let root = member;
  while (root.parent) root = root.parent;
  if (root !== member) member.parent = root;
  return root;
}

function unite(first: SortClass, second: SortClass): void {
  const [kept, merged] = [rootOf(first), rootOf(second)];
  if (kept === merged) return;
  merged.parent = kept;
  kept.isBool ||= merged.isBool;
}
