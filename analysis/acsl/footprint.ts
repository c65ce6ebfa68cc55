// What some statements may write, as the locations of an `assigns` clause.

import { heldAs } from "../../frontend/memory/measure.js";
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
  type TranslationUnit,
  withoutParentheses,
} from "../../syntax/tree.js";
import { maximumOf, minimumOf, type Type } from "../../syntax/types.js";
import { isAnnotated, isInReach } from "./comment.js";
import { type Prototype, prototypesIn } from "./prototypes.js";

export interface Location {
  readonly variable: CVariable;
  /** It lies behind that pointer. */
  readonly isBehind: boolean;
  readonly text: string;
}

export class Footprints {
  /** The functions that get a contract from us, with a body or without. Of any other, a verifier knows what we do not. */
  readonly definitions: ReadonlyMap<string, FunctionDefinition>;
  readonly prototypes: ReadonlyMap<string, Prototype>;
  private readonly ofFunctions = new Map<string, Location[] | undefined>();
  /** Code of another file can reach some object of this one. */
  private readonly isShared: boolean;

  constructor(
    private readonly unit: TranslationUnit,
    annotated: readonly FunctionDefinition[],
  ) {
    this.definitions = new Map(
      annotated.filter(({ first }) => !isAnnotated(unit, first)).map((one) => [one.name, one]),
    );
    this.prototypes = prototypesIn(unit);
    const isReachable = ([at, meaning]: readonly [number, CVariable | "other"]): boolean =>
      typeof meaning === "object" && isExposed(meaning) && !meaning.type.constant && !unit.tokens[at]?.inHeader;
    const handsOver = ({ name = "", operands }: ExpressionOf<"call">): boolean =>
      !unit.definedFunctions.has(name) && operands.some((one) => !isNumber(one) && one.kind !== "opaque");
    this.isShared =
      [...unit.meanings].some(isReachable) ||
      unit.functions.some((one) => "body" in one && callsIn(one).some(handsOver));
  }

  /** Those that outlive the extent. Nothing if some have no fixed place. */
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
      this.ofFunctions.set(name, shared?.every(({ variable }) => isInReach(variable, definition)) ? shared : undefined);
    }
    return this.ofFunctions.get(name);
  }

  /** Whether a call only gives or checks a value, as far as this file can tell. */
  isInput({ name = "", role, operands }: ExpressionOf<"call">): boolean {
    if (this.unit.definedFunctions.has(name)) return false;
    if (role !== "other") return role !== "halt" || this.prototypes.has(name);
    return this.prototypes.has(name) && !this.isShared && operands.every(isNumber);
  }

  private ofCall(call: ExpressionOf<"call">): Location[] | undefined {
    if (this.isInput(call)) return [];
    const callee = this.definitions.get(call.name ?? "");
    const written = callee && this.ofFunction(callee);
    return written?.some(({ isBehind }) => isBehind) ? undefined : written;
  }
}

export function callsIn(definition: FunctionDefinition): ExpressionOf<"call">[] {
  return subexpressions(statementsOf(definition).flatMap(expressionsOf)).filter((part) => part.kind === "call");
}

function isNumber({ type }: Expression): boolean {
  return type.kind === "integer" || type.kind === "floating";
}

function locationOf(target: Expression): Location | undefined {
  const part = withoutParentheses(target);
  if (part.kind === "variable") {
    const { variable } = part;
    const text = withElements(variable.name, variable.type);
    return text === undefined ? undefined : { variable, isBehind: false, text };
  }
  if (part.kind !== "memory") return undefined;
  const operands = part.operands.map(withoutParentheses);
  const [base, index] = [operands.find((one) => !isNumber(one)), operands.find(isNumber)];
  const isFixed = base && (base.type.kind === "array" ? !base.type.variable : base.type.kind !== "pointer");
  if (isFixed) return locationOf(base);
  if (base?.kind !== "variable" || !("target" in base.type)) return undefined;
  // Frama-C takes no range without ends behind a pointer, so the index has those of its type.
  const type = index?.kind === "variable" && index.type.kind === "integer" ? index.type : undefined;
  const range = type
    ? `${minimumOf(type)} .. ${maximumOf(type)}`
    : !index
      ? "0"
      : index.kind === "constant"
        ? index.value
        : undefined;
  const { name } = base.variable;
  const member = part.member?.name && heldAs(part.type) ? `${name}->${part.member.name}` : undefined;
  const text = member ?? (range === undefined ? undefined : withElements(`${name}[${range}]`, base.type.target));
  return text === undefined ? undefined : { variable: base.variable, isBehind: base.type.kind === "pointer", text };
}

/** "a" => "a[..][..]", unless an array has no fixed length. */
function withElements(text: string, type: Type): string | undefined {
  if (type.kind !== "array") return text;
  return type.length === undefined ? undefined : withElements(`${text}[..]`, type.target);
}

export function spellLocations(locations: readonly Location[]): string {
  return [...new Set(locations.map(({ text }) => text))].join(", ") || "\\nothing";
}
