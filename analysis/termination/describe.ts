import { content, mapNumbers, type Term } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { Describer } from "../describer.js";
import type { LoopProof, RankingKind } from "./prove.js";
import type { Ranking } from "./ranking.js";

export interface LoopReport {
  /** "loop at line 3", or the predicate for clauses. */
  readonly location: string;
  readonly line?: number;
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

/** One report for each head of each cycle. An inner loop's tuple starts with the functions of the loops around it. */
export function reportLoops(loops: readonly LoopProof[], describer: Describer): LoopReport[] {
  return loops.flatMap((loop) => {
    const heads = [...loop.locations].filter(
      ([name]) => loop.rankings.length === 0 || loop.rankings.some(({ phases }) => phases[0]?.has(name)),
    );
    return heads.map(([name, { origin, invariant }], index): LoopReport => {
      const rankings = loop.rankings.filter(({ phases }) => phases[0]?.has(name));
      const parts = rankings.map((ranking) => {
        const phases = shortened(ranking, name).map((term) => describer.term(origin, term));
        return phases.length > 1 ? `<${phases.join(", ")}>` : phases.join();
      });
      const linearKind = parts.length > 1 ? "lexicographic" : "linear";
      const kind = rankings.some(({ phases }) => phases.length > 1) ? "multiphase" : linearKind;
      return {
        location: describer.location(origin),
        line: describer.lineOf(origin),
        invariant: describer.formula(origin, describer.visible(origin, invariant)),
        ...(parts.length > 0 ? { kind, ranking: parts.length > 1 ? `(${parts.join(", ")})` : parts.join() } : {}),
        inner: index === heads.length - 1 ? reportLoops(loop.inner, describer) : [],
        isProved: !loop.open.some(({ from }) => from === name),
      };
    });
  });
}

/** "2 * x - 2" => "x". One function for one head ranks as well without its constant and common factor. */
function shortened({ phases }: Ranking, location: string): Term[] {
  const terms = phases.map((phase) => present(phase.get(location)));
  const [only] = terms;
  const isSameEverywhere = [...present(phases[0]).values()].every((term) => term === only);
  if (!only || terms.length > 1 || !isSameEverywhere || content(only) === 0n) return terms;
  // A loop that counts up to a number reads better with that number.
  const countsUp = only.monomials.every(({ coefficient }) => coefficient < 0n);
  return [
    mapNumbers({ ...only, constant: countsUp ? only.constant + content(only) : 0n }, (value) => value / content(only)),
  ];
}

export function describeLoops(loops: readonly LoopReport[], indentation = ""): string[] {
  return loops.flatMap(({ location, invariant, kind, ranking, inner, isProved }) => {
    const named = kind === "linear" ? "ranking function" : `${kind} ranking function`;
    const found = ranking === undefined ? [] : [`${named} ${ranking}`];
    const unproved = isProved ? [] : ["no ranking function found"];
    const rest = inner.length > 0 ? ["refined into"] : unproved;
    const verdict = [...found, ...rest].join(isProved ? ", and the other paths are " : ", but for some paths ");
    return [
      `${indentation}${location}${invariant === "true" ? "" : `, where ${invariant}`}: ${verdict || "no path goes round twice"}`,
      ...describeLoops(inner, `${indentation}  `),
    ];
  });
}
