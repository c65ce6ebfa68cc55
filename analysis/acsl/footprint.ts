// What some statements may write, as the locations of an `assigns` clause.

import { isExposed } from "../../syntax/effects.js";
import { covers, type Extent } from "../../syntax/token.js";
import {
  type CVariable,
  type Expression,
  type ExpressionOf,
  expressionsOf,
  type FunctionDefinition,
  type Statement,
  statementsOf,
  subexpressions,
  withoutParentheses,
} from "../../syntax/tree.js";
import type { Type } from "../../syntax/types.js";

/** A variable itself, or all that lies behind a pointer. */
export interface Location {
  readonly variable: CVariable;
  readonly isBehind: boolean;
}

export class Footprints {
  private readonly ofFunctions = new Map<string, Location[] | undefined>();
  /** Another file can name some variable of this one, so a function that is only declared may write it. */
  private readonly sharesVariables: boolean;

  constructor(
    private readonly definitions: ReadonlyMap<string, FunctionDefinition>,
    private readonly definedNames: ReadonlySet<string>,
  ) {
    const parts = subexpressions([...definitions.values()].flatMap(statementsOf).flatMap(expressionsOf));
    this.sharesVariables = parts.some(
      (part) => part.kind === "variable" && part.variable.storage === "global" && !part.variable.type.constant,
    );
  }

  /** Those that outlive the extent. Nothing if some cannot be named. */
  of(statements: readonly Statement[], extent: Extent): Location[] | undefined {
    const found: Location[] = [];
    for (const part of subexpressions(statements.flatMap(expressionsOf))) {
      const own = part.kind === "assignment" ? locationOf(part.target) : part.kind === "call" ? this.ofCall(part) : [];
      if (!own) return undefined;
      found.push(...[own].flat());
    }
    const isInside = ({ declaredAt, storage }: CVariable): boolean =>
      storage !== "global" && covers(extent, declaredAt);
    const isMoved = (pointer: CVariable): boolean =>
      isInside(pointer) || isExposed(pointer) || found.some((one) => one.variable === pointer && !one.isBehind);
    const isBeyondWords = ({ variable, isBehind }: Location): boolean =>
      isBehind ? isMoved(variable) : isInside(variable) && variable.storage === "static";
    return found.some(isBeyondWords) ? undefined : found.filter(({ variable }) => !isInside(variable));
  }

  /** What its callers can see. */
  ofFunction(definition: FunctionDefinition): Location[] | undefined {
    const { name, body, parameters } = definition;
    if (!this.ofFunctions.has(name)) {
      // A recursive call finds this.
      this.ofFunctions.set(name, undefined);
      const all = this.of(statementsOf(definition), body);
      const shared = all?.filter(({ variable, isBehind }) => isBehind || !parameters.includes(variable));
      this.ofFunctions.set(name, shared);
    }
    return this.ofFunctions.get(name);
  }

  /** Whether a call only gives or checks a value, as far as this file can tell. */
  isInput({ name, role, operands }: ExpressionOf<"call">): boolean {
    if (name === undefined || this.definedNames.has(name)) return false;
    return (
      role !== "other" || (!this.sharesVariables && operands.every(({ type }) => /integer|floating/.test(type.kind)))
    );
  }

  private ofCall(call: ExpressionOf<"call">): Location[] | undefined {
    if (this.isInput(call)) return [];
    const callee = this.definitions.get(call.name ?? "");
    const written = callee && this.ofFunction(callee);
    return written?.some(({ isBehind }) => isBehind) ? undefined : written;
  }
}

function locationOf(target: Expression): Location | undefined {
  const part = withoutParentheses(target);
  if (part.kind === "variable") return { variable: part.variable, isBehind: false };
  if (part.kind !== "memory") return undefined;
  if (part.within) return { variable: part.within, isBehind: false };
  const base = part.operands.map(withoutParentheses).find(({ type }) => type.kind !== "integer");
  if (base?.type.kind === "pointer")
    return base.kind === "variable" ? { variable: base.variable, isBehind: true } : undefined;
  return base && locationOf(base);
}

/** "i, a[..]" */
export function spellLocations(locations: readonly Location[]): string {
  const ranges = (type: Type): string => (type.kind === "array" ? `[..]${ranges(type.target)}` : "");
  const texts = locations.map(({ variable: { name, type }, isBehind }) =>
    isBehind && "target" in type ? `${name}[..]${ranges(type.target)}` : name + ranges(type),
  );
  return [...new Set(texts)].join(", ") || "\\nothing";
}
