import { type Compression, compress } from "../../chc/compress.js";
import { imageOf } from "../../chc/image.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { convexCallInvariants } from "../../chc/invariants/convex-calls.js";
import type { Clause, Fact, Program } from "../../chc/program.js";
import { and, FALSE, type Formula } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { present } from "../../syntax/present.js";
import { fold, namesIn } from "../fold.js";
import { follow, type Manner, type Place } from "./follow.js";
import type { Course, LoopNodes, Rounds, Schedule } from "./schedule.js";

export interface Terrain extends Pick<Manner, "asksAtHead"> {
  /** Linear. */
  readonly program: Program;
  /** Those of all its loops. */
  readonly heads: ReadonlySet<string>;
  readonly solver: Solver;
}

/** A linear program under some schedules, as a prover sees it: the ways between loop heads, and their invariants. */
export class Survey {
  readonly program: Program;
  readonly invariants: Interpretation;
  readonly partsOf: Compression["partsOf"];
  private readonly versions = new Map<string, { readonly predicate: string; readonly place: Place }>();
  private readonly solver: Solver;

  constructor({ program: given, heads, asksAtHead, solver }: Terrain, courses: readonly Course[]) {
    this.solver = solver;
    const followed = follow(given, courses, { asksAtHead, isTrial: true }, solver);
    const folded = fold(given, followed.entries, solver);
    for (const [version, name] of namesIn(folded, followed.entries))
      this.versions.set(name, { predicate: version.predicate, place: present(followed.placeOf.get(version)) });
    const kept = [...this.versions].filter(([, { predicate, place }]) =>
      predicate === place.loop?.head ? !isPassage(place, asksAtHead) : place.isIdle || heads.has(predicate),
    );
    const compression = compress(folded, solver, new Map(kept).keys());
    this.program = compression.program;
    this.partsOf = compression.partsOf;
    this.invariants = convexCallInvariants(this.program, solver);
  }

  /** The predicate at which a loop or a cycle starts each round, unless no way leads there. */
  headOf(part: Schedule): string | undefined {
    return [...this.program.predicates.keys()].find((name) => {
      const { predicate, place } = present(this.versions.get(name));
      return place.part === part && predicate === place.loop?.head;
    });
  }

  isLeftover(name: string): boolean {
    return present(this.versions.get(name)).place.isLeftover === true;
  }

  bodyOf({ head, constraint }: Clause): Formula {
    return and([this.invariants.get(head) ?? FALSE, constraint]);
  }

  /** The states at the loop's head that the schedule does not take, in cases. */
  leftovers(): Formula[] {
    return this.factsAt((_, callee) => this.isLeftover(callee)).map(({ constraint }) => constraint);
  }

  /** The states in which a loop of the schedule is entered, or comes back from an inner loop. */
  factsInto(head: string): Formula[] {
    return this.factsAt((caller, callee) => callee === head && caller !== head).map(({ constraint }) => constraint);
  }

  /** The ways into a loop, by default in all copies of the code around it. */
  arrivalsAt({ nodes }: LoopNodes, copy?: Rounds): Fact[] {
    const isInside = (name: string): boolean => {
      const { predicate, place } = present(this.versions.get(name));
      return nodes.has(predicate) && (!copy || place.part === copy);
    };
    return this.factsAt((caller, callee) => isInside(callee) && !(caller !== undefined && isInside(caller)));
  }

  /** What holds at some calls, as facts about the given program. An entry has no caller. */
  private factsAt(isWanted: (caller: string | undefined, callee: string) => boolean): Fact[] {
    const { program, solver } = this;
    const atCalls = program.clauses.flatMap((clause) =>
      clause.calls
        .filter((call) => isWanted(clause.head, call.predicate) && solver.maybeSatisfiable(this.bodyOf(clause)))
        .map((call) => ({ ...call, constraint: imageOf(program, this.bodyOf(clause), call, solver) })),
    );
    const facts = [...program.entries.filter((entry) => isWanted(undefined, entry.predicate)), ...atCalls].map(
      ({ predicate, constraint }) => ({ predicate: present(this.versions.get(predicate)).predicate, constraint }),
    );
    return [...new Map(facts.map((fact) => [`${fact.predicate} ${fact.constraint.key}`, fact])).values()];
  }
}

/** Whether control only passes a copy's head, as it does that of a single round. */
function isPassage({ part, isIdle, isLeftover }: Place, asksAtHead: boolean): boolean {
  return !isIdle && !isLeftover && (part?.kind !== "loop" || asksAtHead);
}
