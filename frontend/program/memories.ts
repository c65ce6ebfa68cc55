import { present } from "../../syntax/present.js";
import type { CVariable, Expression, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { forAnyCaller } from "../memory/calls.js";
import type { Location } from "../memory/locations/location.js";
import { Memory } from "../memory/memory.js";
import { type Scans, scansIn } from "../memory/scans.js";
import type { Tracking } from "../memory/tracking.js";
import { namesOtherCells } from "../memory/tracking.js";
import { type CallGraph, endsProgram } from "./call-graph.js";

/** How much of memory the clauses say. More makes each proof dearer, and few need it. */
export type MemoryDetail = "least" | "usual" | "most";

const TRACKING: Readonly<Record<MemoryDetail, Tracking>> = { least: "exits", usual: "all", most: "elements" };

/** The memory of each function of a whole program. */
export class Memories {
  private readonly byFunction = new Map<FunctionDefinition, Memory>();
  private readonly scans: readonly Scans[] = [];
  /** The pointers, arrays and calls whose accesses lie between the bounds of memory. */
  readonly bounded: ReadonlySet<Expression>;

  constructor(
    unit: TranslationUnit,
    private readonly graph: CallGraph,
    entry: FunctionDefinition,
    private readonly detail: MemoryDetail,
    boundsScans: boolean,
  ) {
    const ofRecursions = new Map<FunctionDefinition, () => readonly Location[]>();
    let isClosed = false;
    for (const members of graph.groups) {
      const { isRecursive, shared } = graph.summaryOf(present(members[0]));
      const stores: Location[] = [];
      for (const definition of isRecursive ? members : []) ofRecursions.set(definition, () => stores);
      for (const definition of members) {
        const memory = new Memory(unit, definition, TRACKING[detail], {
          calleeOf: (call) => {
            const callee = graph.calleeOf(call)?.definition;
            return callee && (ofRecursions.get(callee) ?? this.byFunction.get(callee));
          },
          endsProgram,
          shared,
          sharedWith: (call) => graph.calleeOf(call)?.shared ?? [],
          isClosed: () => isClosed,
          hasKnownCallers: !isRecursive && definition !== entry,
        });
        this.byFunction.set(definition, memory);
      }
      if (isRecursive) stores.push(...members.flatMap((member) => this.of(member).stores.map(forAnyCaller)));
    }
    const callsOut = (memory: Memory): boolean =>
      memory.origins.expressions.some((one) => one.kind === "call" && memory.isUnknown(one));
    isClosed = entry.name === "main" && ![...this.byFunction.values()].some(callsOut);
    if (boundsScans)
      this.scans = [...this.byFunction].map(([one, memory]) =>
        scansIn(memory, one !== entry || graph.summaryOf(one).isRecursive),
      );
    this.bounded = new Set(this.scans.flatMap(({ all, evident }) => [...(detail === "most" ? all : evident)]));
  }

  of(definition: FunctionDefinition): Memory {
    return present(this.byFunction.get(definition));
  }

  /** The globals, statics and cells whose new values a function hands back. */
  outputsOf(definition: FunctionDefinition): CVariable[] {
    const { written, isRecursive } = this.graph.summaryOf(definition);
    return [...new Set([...written, ...(isRecursive ? [] : this.of(definition).outputs)])];
  }

  /** Whether the clauses would be others with all detail. */
  get leavesOutDetail(): boolean {
    const hasMore = (memory: Memory): boolean => namesOtherCells(memory, memory.tracked);
    const scans = this.scans.reduce((sum, { all }) => sum + all.size, 0);
    return this.detail !== "most" && (scans > this.bounded.size || [...this.byFunction.values()].some(hasMore));
  }
}
