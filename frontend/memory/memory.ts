// The cells that one function tracks, and which of them each store and each call may change.

import { reachable } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import { layoutOf } from "../../syntax/data-model.js";
import { isExposed } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import {
  type CVariable,
  type Expression,
  type ExpressionOf,
  type FunctionDefinition,
  subexpressions,
  type TranslationUnit,
  withoutParentheses,
} from "../../syntax/tree.js";
import { INT } from "../../syntax/types.js";
import { constantValue } from "../constants.js";
import { CallSite, comesFromCaller, isHandedBack, staysWithCaller, withoutVariables } from "./calls.js";
import { looseUnitsIn, maySynchronise } from "./hazards.js";
import { type MemoryFunction, memoryFunctionOf, usesHeap } from "./library.js";
import type { LibraryFunction } from "./library-calls.js";
import { INPUT_ENDED, libraryFunctionOf, targetsOf } from "./library-calls.js";
import { Cells } from "./locations/cells.js";
import {
  ANYWHERE,
  addressInputsOf,
  behind,
  bytesAt,
  type Cell,
  haveSameRoot,
  isCell,
  keyOf,
  type Location,
  lastOf,
  locationOf,
  numberOf,
  wholeObjectOf,
} from "./locations/location.js";
import { ERRNO, isOwn, Origins } from "./locations/origins.js";
import { APART, MAYBE, type Overlap, overlapUnderOneRoot } from "./locations/overlap.js";
import type { Unit } from "./measure.js";
import { heldAs } from "./measure.js";
import { cellsToTrack, type Tracking } from "./tracking.js";

type Call = ExpressionOf<"call">;

/** What is known of the other functions, where calls are followed. */
export interface Surroundings {
  /** The callee's memory, or if it may call itself again, what all of that recursion may store into. */
  calleeOf(call: Call): Memory | (() => readonly Location[]) | undefined;
  /** Whatever such a call changes, no later step sees it. */
  endsProgram(call: Call): boolean;
  /** The globals and statics that the function and its callees name. */
  readonly shared: readonly CVariable[];
  /** Those of one callee. */
  sharedWith(call: Call): readonly CVariable[];
  /** No code outside the file runs, so none can take the address of a global. */
  isClosed(): boolean;
  /** All its calls are among those that are followed. */
  readonly hasKnownCallers: boolean;
}

const NOTHING: ReadonlySet<CVariable> = new Set();
const ERRNO_LOCATION = behind(undefined, [ERRNO], INT);

export interface Hit {
  readonly variable: CVariable;
  readonly overlap: Overlap;
}

export class Memory {
  readonly origins: Origins;
  readonly cells: Cells;
  readonly sites = new Map<Call, CallSite<Memory>>();
  readonly callers: CallSite<Memory>[] = [];
  readonly tracked: ReadonlySet<Cell>;
  /** Those in which an address is too coarse to split a loop by. */
  readonly looseUnits: ReadonlySet<Unit>;
  /** The variables and cells that a store can change without naming them. */
  private readonly exposed: readonly CVariable[];
  private readonly dependents: ReadonlyMap<CVariable, readonly { readonly cell: Cell }[]>;
  private readonly hits = new Map<Location, readonly Hit[]>();
  private readonly changes = new Map<Expression, ReadonlySet<CVariable>>();
  private readonly answersOfCallers = new Map<string, boolean>();
  private handedBack: readonly CVariable[] | undefined;
  private outerStores: readonly Location[] | undefined;

  constructor(
    readonly unit: TranslationUnit,
    readonly definition: FunctionDefinition,
    readonly tracking: Tracking,
    private readonly surroundings?: Surroundings,
  ) {
    const followed = (call: Call): Memory | undefined => {
      const callee = surroundings?.calleeOf(call);
      return callee instanceof Memory ? callee : undefined;
    };
    const trustsRestrict = !surroundings?.hasKnownCallers;
    this.origins = new Origins(unit, definition, { calleeOf: (call) => followed(call)?.origins, trustsRestrict });
    this.looseUnits = tracking === "stay" ? looseUnitsIn(unit, this.origins.expressions) : new Set();
    this.cells = new Cells(unit, definition, this.origins);
    for (const call of this.origins.expressions.filter((one) => one.kind === "call")) {
      const callee = followed(call);
      if (callee) this.sites.set(call, new CallSite<Memory>(this, callee, call));
      callee?.callers.push(present(this.sites.get(call)));
    }
    const passed = [...this.sites.values()].flatMap((site) =>
      site.callee.inputs.flatMap((cell) => site.counterpartOf(cell) ?? []),
    );
    this.tracked = cellsToTrack(this, passed);
    const named = this.origins.expressions.flatMap((one) => (one.kind === "variable" ? one.variable : []));
    const variables = [...named, ...(surroundings?.shared ?? [])].filter((one) => isExposed(one) && heldAs(one.type));
    this.exposed = [...new Set(variables), ...[...this.tracked].filter(({ role }) => role !== "address")];
    const uses = [...this.tracked].flatMap((cell) => addressInputsOf(cell.location).map((input) => ({ input, cell })));
    this.dependents = groupBy(uses, ({ input }) => input);
  }

  /** The cells whose values a caller hands in. */
  get inputs(): Cell[] {
    return [...this.tracked].filter(
      ({ role, location }) => role !== "length" && comesFromCaller(location, this.definition),
    );
  }

  /** Those of them, and of the shared variables, that it stores into and hands back. */
  get outputs(): readonly CVariable[] {
    if (this.handedBack) return this.handedBack;
    const cells = this.inputs.filter(
      ({ role, location }) => role === "value" && isHandedBack(location, this.definition),
    );
    const taken = [...this.sites.values()].flatMap((site) =>
      site.callee.outputs.flatMap((one) => site.counterpartOf(one) ?? []),
    );
    const stores = [...this.origins.expressions.flatMap((one) => this.storesOf(one)), ...taken.map(locationOf)];
    const isStoredInto = (location: Location): boolean =>
      stores.some((store) => haveSameRoot(store, location) && this.overlap(store, location) !== APART);
    this.handedBack = [...(this.surroundings?.shared ?? []), ...cells].filter((one) => isStoredInto(locationOf(one)));
    return this.handedBack;
  }

  /** All that it and its callees may store into, and that its callers may see. */
  get stores(): readonly Location[] {
    if (this.outerStores) return this.outerStores;
    const visible = this.origins.expressions
      .flatMap((one) => this.storesOf(one))
      .filter(({ origins }) => origins.some((origin) => !isOwn(origin) || origin.kind === "restricted"))
      .map((one) =>
        staysWithCaller(one, this.definition)
          ? withoutVariables(one)
          : behind(undefined, one.origins, lastOf(one).type),
      );
    this.outerStores = [...new Map(visible.map((one) => [keyOf(one), one])).values()];
    return this.outerStores;
  }

  /** The variable, or the tracked cell, that an lvalue is. */
  valueIn(lvalue: Expression): CVariable | undefined {
    return this.ifTracked(this.cells.valueIn(lvalue));
  }

  cellAt(role: Cell["role"], location: Location): CVariable | undefined {
    return this.ifTracked(this.cells.cellAt(role, location));
  }

  ifTracked(variable: CVariable | undefined): CVariable | undefined {
    return variable && (!isCell(variable) || this.tracked.has(variable)) ? variable : undefined;
  }

  functionOf(call: Call): MemoryFunction | undefined {
    return memoryFunctionOf(this.unit, call);
  }

  /** Only where calls are followed. */
  libraryFunctionOf(call: Call): LibraryFunction | undefined {
    return this.surroundings && libraryFunctionOf(this.unit, call);
  }

  /** The variables and tracked cells that some expressions name. */
  mentionedIn(expressions: readonly Expression[]): Set<CVariable> {
    return new Set(subexpressions(expressions).flatMap((part) => this.mentionedBy(part)));
  }

  /** The same without those of its operands. */
  mentionedBy(part: Expression): CVariable[] {
    if (part.kind === "variable") return [part.variable];
    const [operand] = part.kind === "call" && this.functionOf(part)?.result === "length" ? part.operands : [];
    const cell = operand ? this.cellAt("length", bytesAt(this.cells.pointee(operand), undefined)) : undefined;
    return [cell ?? (part.kind === "memory" ? this.valueIn(part) : undefined) ?? []].flat();
  }

  /** The same with each element that it may be, and with all that a callee may look at. */
  readBy(part: Expression): CVariable[] {
    if (part.kind === "memory" && !this.valueIn(part))
      return this.hitsOf(this.cells.locate(part)).map(({ variable }) => variable);
    if (part.kind === "variable" && part.type.kind === "record")
      return this.hitsOf(locationOf(part.variable)).map(({ variable }) => variable);
    if (part.kind !== "call") return this.mentionedBy(part);
    const [site, known] = [this.sites.get(part), this.functionOf(part)];
    const copied = known?.effect === "copied" ? this.hitsOf(this.bytesAt(part, 1, known)) : [];
    const passed = site?.callee.inputs.flatMap((cell) => this.ifTracked(site.counterpartOf(cell)) ?? []) ?? [];
    return [
      ...this.mentionedBy(part),
      ...copied.map(({ variable }) => variable),
      ...passed,
      ...(this.surroundings?.sharedWith(part) ?? []),
    ];
  }

  /** What a store into a location may change. */
  hitsOf(location: Location): readonly Hit[] {
    const hits =
      this.hits.get(location) ??
      this.exposed
        .map((variable) => ({ variable, overlap: this.overlap(location, locationOf(variable)) }))
        .filter(({ overlap }) => overlap !== APART);
    this.hits.set(location, hits);
    return hits;
  }

  /** The cells whose address is computed from some variables or cells. */
  movedBy(changed: Iterable<CVariable>): Set<CVariable> {
    const next = (one: CVariable): CVariable[] => this.dependents.get(one)?.map(({ cell }) => cell) ?? [];
    return reachable([...changed].flatMap(next), next);
  }

  /** All that one assignment or call may change, without what its operands do. */
  changedBy(part: Expression): ReadonlySet<CVariable> {
    if (part.kind !== "assignment" && part.kind !== "call" && !maySynchronise(this.unit, part)) return NOTHING;
    const known = this.changes.get(part);
    if (known) return known;
    const target = part.kind === "assignment" ? this.valueIn(part.target) : undefined;
    const named = part.kind === "call" ? part.mayAssign : target ? [target] : [];
    const changed = [
      ...named,
      ...this.storesOf(part).flatMap((store) => this.hitsOf(store).map(({ variable }) => variable)),
    ];
    const all = new Set([...changed, ...this.movedBy(changed)]);
    this.changes.set(part, all);
    return all;
  }

  /** The same without the target of an assignment. */
  alsoChangedBy(part: Expression): CVariable[] {
    const target = part.kind === "assignment" ? this.valueIn(part.target) : undefined;
    return [...this.changedBy(part)].filter((one) => one !== target);
  }

  changedIn(expressions: readonly Expression[]): Set<CVariable> {
    return new Set(subexpressions(expressions).flatMap((part) => [...this.changedBy(part)]));
  }

  /** Whether it runs code of which we know nothing. */
  isUnknown(call: Call): boolean {
    const { surroundings } = this;
    const isKnown =
      this.functionOf(call) ||
      this.libraryFunctionOf(call) ||
      surroundings?.calleeOf(call) ||
      surroundings?.endsProgram(call);
    return (call.role === "other" || call.role === "halt") && !isKnown;
  }

  /** The same for any expression, as an atomic access lets another thread run. */
  letsOthersRun(part: Expression): boolean {
    return part.kind === "call" ? this.isUnknown(part) : maySynchronise(this.unit, part);
  }

  /** The bytes that a standard function takes from one of its operands. */
  bytesAt({ operands }: Call, position: number, { effect, count }: MemoryFunction): Location {
    const start = this.cells.pointee(withoutVoid(present(operands[position])));
    if (effect === "freed") return wholeObjectOf(start);
    const length = count === undefined ? undefined : constantValue(present(operands[count]));
    const hasSize = (one: Location): boolean =>
      length !== undefined && layoutOf(lastOf(one).type, this.unit.model)?.size === length;
    const last = lastOf(start);
    const startsArray = last.kind === "element" && last.array && numberOf(last.index) === 0n;
    const wholes = startsArray ? [start, { ...start, parts: start.parts.slice(0, -1) }] : [start];
    return wholes.find(hasSize) ?? bytesAt(start, length);
  }

  private storesOf(part: Expression): readonly Location[] {
    if (part.kind === "assignment") return [this.cells.locate(part.target)];
    if (part.kind !== "call") return maySynchronise(this.unit, part) ? [ANYWHERE] : [];
    return [...this.storesOfCall(part), ...part.mayAssign.map(locationOf)];
  }

  private storesOfCall(call: Call): readonly Location[] {
    const [known, site, callee] = [this.functionOf(call), this.sites.get(call), this.surroundings?.calleeOf(call)];
    if (known)
      return [...(known.effect ? [this.bytesAt(call, 0, known)] : []), ...(usesHeap(known) ? [ERRNO_LOCATION] : [])];
    const library = this.libraryFunctionOf(call);
    if (library && !library.result?.match(/absolute|first|bit/)) {
      const targets = targetsOf(this.unit, call, library);
      const hidden = library.result === "character" ? [locationOf(INPUT_ENDED)] : [];
      return [...targets.map((pointer) => wholeObjectOf(this.cells.pointee(pointer))), ...hidden, ERRNO_LOCATION];
    }
    if (site) return site.callee.stores.flatMap((store) => site.during(store) ?? []);
    if (typeof callee === "function") return callee();
    if (!this.isUnknown(call)) return [];
    const lvalues = call.mayBeMacro ? call.operands.filter((one) => withoutParentheses(one).kind === "memory") : [];
    return [ANYWHERE, ...lvalues.map((one) => this.cells.locate(one))];
  }

  overlap(first: Location, second: Location): Overlap {
    if (haveSameRoot(first, second)) return overlapUnderOneRoot(first, second, this.unit.model);
    const isErrno = ({ origins }: Location): boolean => origins.every(({ kind }) => kind === "errno");
    if (isErrno(first) && second.parts.some(({ kind }) => kind === "member")) return APART;
    const isHidden = (variable: CVariable): boolean => this.isHidden(variable);
    const shared = first.origins.filter((one) =>
      second.origins.some((other) => this.origins.mayBeSame(one, other, isHidden)),
    );
    if (shared.length === 0) return APART;
    const isLocal = [...first.origins, ...second.origins].some(isOwn);
    return isLocal || !this.surroundings?.hasKnownCallers || this.overlapInSomeCall(first, second) ? MAYBE : APART;
  }

  private overlapInSomeCall(first: Location, second: Location): boolean {
    const key = `${keyOf(first)} ${keyOf(second)}`;
    const answer =
      this.answersOfCallers.get(key) ??
      this.callers.some(
        (site) => site.caller.overlap(present(site.during(first)), present(site.during(second))) !== APART,
      );
    this.answersOfCallers.set(key, answer);
    return answer;
  }

  /** Whether nothing takes the address of a global or a static variable. Only a whole program has all of the file. */
  private isHidden({ name, type, storage, isInternal, isDefined, addressTaken }: CVariable): boolean {
    const { surroundings } = this;
    const isPrivate =
      storage === "static" || (surroundings !== undefined && (isInternal || (isDefined && surroundings.isClosed())));
    return isPrivate === true && heldAs(type) !== undefined && !addressTaken && !this.unit.unseen.names.has(name);
  }
}

const forSplits = new WeakMap<FunctionDefinition, Memory>();

/** Made once, as the look for candidates and the lowering both need it. */
export function memoryForSplits(unit: TranslationUnit, definition: FunctionDefinition): Memory {
  const memory = forSplits.get(definition) ?? new Memory(unit, definition, "stay");
  forSplits.set(definition, memory);
  return memory;
}

/** "(void *)p" => "p" */
function withoutVoid(pointer: Expression): Expression {
  const part = withoutParentheses(pointer);
  return part.kind === "cast" && part.type.kind === "pointer" && part.type.target.kind === "void" ? part.operand : part;
}
