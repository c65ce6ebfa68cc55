// From the expressions of one function to locations, and from those to cells.

import { present } from "../../../syntax/present.js";
import type { Extent } from "../../../syntax/token.js";
import {
  baseOf,
  type CVariable,
  type Expression,
  type ExpressionOf,
  type FunctionDefinition,
  isNullConstant,
  type TranslationUnit,
  withoutParentheses,
} from "../../../syntax/tree.js";
import { isUnbounded, maximumOf, minimumOf, pointerTo, type Type, UNKNOWN } from "../../../syntax/types.js";
import { constantValue } from "../../constants.js";
import { heldAs } from "../measure.js";
import {
  ANYWHERE,
  addIndices,
  behind,
  below,
  type Cell,
  constantIndex,
  elementsIn,
  FIRST,
  hasConstantIndices,
  type Index,
  isCell,
  keyOf,
  type Location,
  lastOf,
  locationOf,
  movedBy,
  viewedAs,
  wholeObjectOf,
} from "./location.js";
import { spellLocation, spellTokens } from "./names.js";
import { isFollowed, type Origins } from "./origins.js";

export class Cells {
  private readonly byKey = new Map<string, Cell>();
  private readonly located = new Map<Expression, Location>();
  private readonly values = new Map<Expression, CVariable | undefined>();
  private readonly aliases = new Map<CVariable, Location | undefined>();

  constructor(
    private readonly unit: TranslationUnit,
    private readonly definition: FunctionDefinition,
    private readonly origins: Origins,
  ) {}

  locate(lvalue: Expression): Location {
    const part = withoutParentheses(lvalue);
    const location = this.located.get(part) ?? this.locateAnew(part);
    this.located.set(part, location);
    return location;
  }

  /** Where a pointer or an array points. */
  pointee(pointer: Expression): Location {
    const part = withoutParentheses(pointer);
    const { type } = part;
    const unnamed = (): Location => behind(undefined, this.origins.of(part), "target" in type ? type.target : UNKNOWN);
    if (!("target" in type)) return unnamed();
    switch (part.kind) {
      case "address":
        return this.locate(part.operand);
      case "cast":
        return "target" in part.operand.type ? viewedAs(this.pointee(part.operand), type.target) : unnamed();
      case "binary": {
        const [base, step] = "target" in part.left.type ? [part.left, part.right] : [part.right, part.left];
        return movedBy(this.pointee(base), addIndices(FIRST, part.operator === "-" ? -1n : 1n, this.indexOf(step)));
      }
      case "variable":
      case "memory": {
        if (type.kind === "array")
          return below(this.locate(part), [{ kind: "element", type: type.target, index: FIRST, array: type }]);
        const holder = this.valueIn(part);
        return holder ? (this.aliasOf(holder) ?? behind(holder, this.origins.of(part), type.target)) : unnamed();
      }
      default:
        return unnamed();
    }
  }

  /** The variable or the cell that an lvalue of an integer or a pointer is. */
  valueIn(lvalue: Expression): CVariable | undefined {
    const part = withoutParentheses(lvalue);
    if (!heldAs(part.type)) return undefined;
    if (part.kind === "variable") return part.variable;
    if (part.kind !== "memory") return undefined;
    if (!this.values.has(part)) this.values.set(part, this.cellAt("value", this.locate(part), part));
    return this.values.get(part);
  }

  /** Nothing if the location is not known, or has no name. Its `text` gives it one where it takes a cast. */
  cellAt(role: Cell["role"], location: Location, text?: Extent): CVariable | undefined {
    const { root } = location;
    const { type } = lastOf(location);
    if (!root || elementsIn(location).some(({ index }) => !index) || (role === "value" && !heldAs(type)))
      return undefined;
    const key = `${role} ${keyOf(location)}`;
    const isWhole = role === "value" && !root.isPointer && location.parts.length === 1;
    if (isWhole && key === `value ${keyOf(locationOf(root.variable))}`)
      return heldAs(root.variable.type) && root.variable;
    const known = this.byKey.get(key);
    if (known) return known;
    const plain = role === "length" ? undefined : spellLocation(location);
    const spelt = plain ?? (text && spellTokens(this.unit.tokens, text));
    if (spelt === undefined) return undefined;
    const address = pointerTo(type.kind === "array" ? type.target : type);
    const cell: Cell = {
      name: role === "address" && type.kind !== "array" ? `&${spelt}` : spelt,
      type: { value: type, address, length: this.unit.model.size }[role],
      storage: "automatic",
      declaredAt: root.variable.declaredAt,
      addressTaken: false,
      role,
      location,
      key,
      isPlain: plain !== undefined,
    };
    this.byKey.set(key, cell);
    return cell;
  }

  private locateAnew(part: Expression): Location {
    if (part.kind === "variable") return locationOf(part.variable);
    // A name that we cannot resolve may be any global.
    if (part.kind === "opaque" && part.what === "unresolved") return ANYWHERE;
    if (part.kind !== "memory") return behind(undefined, this.origins.around(part), part.type);
    const { base, subscript } = baseOf(part);
    if (base && !("target" in base.type)) return behind(undefined, this.origins.around(part), part.type);
    const whole = base ? this.pointee(base) : this.locate(present(part.operands[0]));
    if (part.member) return memberOf(whole, part);
    const isDirect = base?.type.kind === "array";
    return subscript ? movedBy(whole, this.indexOf(subscript), subscript, isDirect) : whole;
  }

  private indexOf(expression: Expression): Index | undefined {
    const [index, { type }] = [this.sumOf(expression), expression];
    const wraps = type.kind === "integer" && !isUnbounded(type) && type.bits >= this.unit.model.pointerBits;
    return index && wraps ? { ...index, wraps } : index;
  }

  private sumOf(expression: Expression): Index | undefined {
    const part = withoutParentheses(expression);
    const { type } = part;
    const value = constantValue(part);
    if (value !== undefined || type.kind !== "integer")
      return value === undefined ? undefined : constantIndex(BigInt.asIntN(this.unit.model.pointerBits, value));
    if (part.kind === "variable" || part.kind === "memory") {
      const holder = this.valueIn(part);
      return holder && { terms: new Map([[holder, 1n]]), constant: 0n };
    }
    if (part.kind === "cast") return this.keepsIndex(part.operand.type, type) ? this.indexOf(part.operand) : undefined;
    if (part.kind !== "binary" || !(isUnbounded(type) || type.bits >= this.unit.model.pointerBits)) return undefined;
    const [left, right] = [this.indexOf(part.left), this.indexOf(part.right)];
    if (/^[-+]$/.test(part.operator)) return addIndices(left, part.operator === "-" ? -1n : 1n, right);
    const [factor, other] = left?.terms.size === 0 ? [left, right] : [right, left];
    return part.operator === "*" && factor?.terms.size === 0 ? addIndices(FIRST, factor.constant, other) : undefined;
  }

  private keepsIndex(from: Type, to: Type): boolean {
    if (from.kind !== "integer" || to.kind !== "integer") return false;
    return (
      to.bits >= this.unit.model.pointerBits || (minimumOf(to) <= minimumOf(from) && maximumOf(from) <= maximumOf(to))
    );
  }

  /** Where a pointer points whenever it may be used, if it is given just one address and that never moves. */
  private aliasOf(pointer: CVariable): Location | undefined {
    if (this.aliases.has(pointer)) return this.aliases.get(pointer);
    this.aliases.set(pointer, undefined);
    const [value, other] = this.origins.assigned.get(pointer)?.filter((one) => !isNullConstant(one)) ?? [];
    if (!value || other || pointer.isRestricted || this.isParameter(pointer) || !("target" in pointer.type))
      return undefined;
    const location = this.pointee(value);
    const { root } = location;
    if (
      !root ||
      isCell(root.variable) ||
      root.variable.declaredAt > pointer.declaredAt ||
      !hasConstantIndices(location)
    )
      return undefined;
    const isSetOnce = isFollowed(root.variable) && !root.variable.isAssigned;
    const isNeverOlder = this.isParameter(root.variable) || (value === pointer.initialiser && !this.origins.hasJumps);
    if (root.isPointer && !(isSetOnce && isNeverOlder)) return undefined;
    this.aliases.set(pointer, viewedAs(location, pointer.type.target));
    return this.aliases.get(pointer);
  }

  private isParameter(variable: CVariable): boolean {
    return this.definition.parameters.includes(variable);
  }
}

function memberOf(whole: Location, { member: access, type }: ExpressionOf<"memory">): Location {
  const [record, name] = [lastOf(whole).type, access?.name];
  const member = record.kind === "record" && name !== undefined ? record.definition.members.get(name) : undefined;
  return member && name !== undefined ? below(whole, [{ kind: "member", type, name, member }]) : wholeObjectOf(whole);
}
