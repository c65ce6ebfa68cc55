import type { Loop } from "../../chc/graph.js";
import { loopsOf } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import { inTime } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Term } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { Describer } from "../describer.js";
import { headsOf, type Path } from "./paths.js";
import type { LoopProof, RankingKind } from "./prove.js";
import { type Ranking, shortest } from "./ranking.js";

export interface LoopReport {
  /** "loop at line 3", or the predicate for clauses. */
  readonly location: string;
  readonly line?: number;
  /** For a loop of C that refinement has made: its condition, as `refine --for termination` prints it. */
  readonly condition?: string;
  /** Its function falls from one round in which the invariant holds to the next such, and others may come between. */
  readonly skipsRounds?: boolean;
  /** What holds whenever the loop is at its head. */
  readonly invariant: string;
  /** Absent if nothing was found. */
  readonly kind?: RankingKind;
  /** "m - y", a lexicographic tuple "(i, j)", or phases "<y, x>". */
  readonly ranking?: string;
  /** The loops that the rest of it was refined into. */
  readonly inner: readonly LoopReport[];
  readonly isProved: boolean;
}

const IN_A_PHASE = ", in one of its phases";

/** One report for each loop of each cycle, with the functions that make up its own proof. */
export function reportLoops(loops: readonly LoopProof[], describer: Describer, solver: Solver): LoopReport[] {
  return loops.flatMap((proof) => {
    const leaving = groupBy(proof.paths, ({ from }) => from);
    const order = headsOf(proof.paths);
    const [outermost] = loopsOf(order.slice(0, 1), (name) =>
      (leaving.get(name) ?? []).map(({ call }) => call.predicate),
    );
    const withInner = (loop: Loop<string>): Loop<string>[] => [
      loop,
      ...loop.inner.toSorted((a, b) => order.indexOf(a.head) - order.indexOf(b.head)).flatMap(withInner),
    ];
    const nested = withInner(present(outermost));
    const asked = new Set(proof.paths.flatMap(({ clause }) => describer.askedIn(clause.constraint)));
    const needed = inTime(() => proof.neededInvariants(solver));
    return nested.map(({ head, nodes, inner }, index): LoopReport => {
      const { origin, invariant: known, isNew, isPhase } = present(proof.locations.get(head));
      // Only all that is known tells a phase from the others.
      const invariant = (!isPhase && needed?.get(head)) || known;
      const isInside = ({ from, call }: Path): boolean => nodes.has(from) && nodes.has(call.predicate);
      const rankings = proof.rankings.filter(({ phases, ranked }) => phases[0]?.has(head) && ranked.some(isInside));
      const parts = rankings.map((ranking) => {
        const phases = shortened(ranking, head).map((term) => describer.term(origin, term));
        return phases.length > 1 ? `<${phases.join(", ")}>` : phases.join();
      });
      const linearKind = parts.length > 1 ? "lexicographic" : "linear";
      const kind = rankings.some(({ phases }) => phases.length > 1) ? "multiphase" : linearKind;
      const skipsRounds =
        !isNew && [...nodes].some((name) => name !== head && proof.locations.get(name)?.origin === origin);
      const condition = describer.conditionOf(origin);
      const isOwn = (path: Path): boolean =>
        isInside(path) && !inner.some((one) => one.nodes.has(path.from) && one.nodes.has(path.call.predicate));
      return {
        location: `${isNew ? "new loop around " : ""}${describer.location(origin)}${isPhase ? IN_A_PHASE : ""}`,
        line: describer.lineOf(origin),
        ...(condition !== undefined && { condition }),
        invariant: describer.formula(
          origin,
          describer.withoutOtherPointers(describer.visible(origin, invariant), asked),
        ),
        ...(parts.length > 0 ? { kind, ranking: parts.length > 1 ? `(${parts.join(", ")})` : parts.join() } : {}),
        ...(skipsRounds && { skipsRounds }),
        inner: index === nested.length - 1 ? reportLoops(proof.inner, describer, solver) : [],
        isProved: !proof.open.some(isOwn),
      };
    });
  });
}

function shortened({ phases }: Ranking, location: string): Term[] {
  const terms = phases.map((phase) => present(phase.get(location)));
  return terms.length > 1 ? terms : terms.map(shortest);
}

export function describeLoops(loops: readonly LoopReport[], indentation = ""): string[] {
  // What refinement made of a loop only matters where it helped.
  const isBlank = (one: LoopReport): boolean => !one.isProved && one.ranking === undefined && one.line !== undefined;
  const plain = loops.map((one) =>
    isBlank(one) ? { ...one, location: one.location.replace(IN_A_PHASE, ""), invariant: "true" } : one,
  );
  const distinct = plain.filter(
    (one, index) =>
      !isBlank(one) || plain.findIndex((other) => isBlank(other) && other.location === one.location) === index,
  );
  return distinct.flatMap(({ location, condition, invariant, kind, ranking, skipsRounds, inner, isProved }) => {
    const named = kind === "linear" ? "ranking function" : `${kind} ranking function`;
    const found =
      ranking === undefined ? [] : [`${named} ${ranking}${skipsRounds ? ", from each such round to the next" : ""}`];
    const which = `${condition ? `, while ${condition}` : ""}${invariant === "true" ? "" : `, where ${invariant}`}`;
    const unproved = isProved ? [] : ["no ranking function found"];
    const rest = inner.length > 0 ? ["refined into"] : unproved;
    const verdict = [...found, ...rest].join(isProved ? ", and the other paths are " : ", but for some paths ");
    return [
      `${indentation}${location}${which}: ${verdict || "no path goes round twice"}`,
      ...describeLoops(inner, `${indentation}  `),
    ];
  });
}
