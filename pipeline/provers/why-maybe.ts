// Why `terminate` has no verdict.

import { Describer } from "../../analysis/describer.js";
import { obstaclesInLoop } from "../../analysis/obstacles.js";
import type { Conditions } from "../../analysis/termination/conditions.js";
import type { RankingKind } from "../../analysis/termination/prove.js";
import type { Input } from "../input/input.js";
import { fewReasons, MORE_TIME, type Reason, unseenReasons } from "./reasons.js";

const MAX_PER_LOOP = 2;

export interface Circumstances {
  readonly refine: boolean;
  readonly ranking: RankingKind;
  readonly isOutOfTime: boolean;
}

/** `heads` are those of the loops without a proof. */
export function whyMaybe(input: Input, heads: readonly string[], circumstances: Circumstances): Reason[] {
  const { program } = input;
  const places = input.c?.places;
  const describer = new Describer(program, places);
  const ofLoops = heads.flatMap((head) => {
    const loop = places?.predicates.get(head)?.loop;
    const doubt = loop?.doubt();
    const { ofProof = [], ofRun = [] } = places ? obstaclesInLoop(program, head, places) : {};
    const found = fewReasons(doubt ? [{ ...doubt, line: loop?.line }] : ofProof, MAX_PER_LOOP);
    const general = withoutCause(describer, head, circumstances);
    const blocked = ofRun.slice(0, 1).map((one) => ({ ...one, reason: `no endless run is trusted, as ${one.reason}` }));
    const isWeakened = !circumstances.refine || circumstances.ranking !== "multiphase";
    return found.length > 0 && !isWeakened ? found : [...found, general, ...blocked];
  });
  return fewReasons([...ofLoops, ...unseenReasons(input)]);
}

function withoutCause(describer: Describer, head: string, { refine, ranking, isOutOfTime }: Circumstances): Reason {
  const line = describer.lineOf(head);
  const isRecursion = describer.places?.predicates.get(head)?.isFunctionStart;
  const subject = line === undefined ? describer.location(head) : `this ${isRecursion ? "recursion" : "loop"}`;
  const flags = [...(refine ? [] : ["--no-refine"]), ...(ranking === "multiphase" ? [] : ["--ranking"])];
  if (flags.length > 0)
    return {
      line,
      reason: `no ${ranking} ranking function fits ${subject}${refine ? "" : " as it stands"}`,
      remedy: `try without ${flags.join(" and ")}`,
    };
  const narrow =
    line === undefined ? "narrow the start by --entry" : "say what holds before it, by --assume or __VERIFIER_assume";
  return isOutOfTime
    ? { line, reason: `time ran out on ${subject}`, remedy: `${MORE_TIME}, or ${narrow}` }
    : {
        line,
        reason: `neither a ranking function nor an endless run fits what is known of ${subject}`,
        remedy: narrow,
      };
}

export function describeConditions(
  { ofLoops, ofProgram }: Conditions,
  { program, c }: Input,
): { lines: string[]; condition?: string } {
  const describer = new Describer(program, c?.places);
  const start = program.entries[0]?.predicate ?? "";
  if (ofProgram && describer.isSayable(start, ofProgram)) {
    const condition = describer.formula(start, ofProgram);
    return { lines: [`every run ends if ${condition}, as --assume '${condition}' shows`], condition };
  }
  const sayable = [...ofLoops].filter(([head, condition]) => describer.isSayable(head, condition));
  const lines = sayable.map(
    ([head, condition]) =>
      `the ${describer.location(head)} ends if it starts with ${describer.formula(head, condition)}`,
  );
  return { lines };
}
