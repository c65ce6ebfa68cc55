import { Describer } from "../../analysis/describer.js";
import { describeLoops, type LoopReport, reportLoops } from "../../analysis/termination/describe.js";
import type { Path } from "../../analysis/termination/paths.js";
import { cyclesAmong, headsOf } from "../../analysis/termination/paths.js";
import type { LoopProof } from "../../analysis/termination/prove.js";
import type { InputValue } from "../../analysis/witness.js";
import { loopsOf } from "../../chc/graph.js";
import { calleesOf } from "../../chc/program.js";
import { isBound } from "../../frontend/memory/scans.js";
import { Deadline } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { termVariables } from "../../logic/term.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { Input } from "../input/input.js";
import type { Reason } from "./reasons.js";
import { describeReason } from "./reasons.js";

export interface TerminateResult {
  readonly verdict: "YES" | "NO" | "MAYBE";
  /** The verdict on the first line, then the argument. */
  readonly output: string;
  /** For `YES`, and as far as they were found for `MAYBE`. */
  readonly loops: readonly LoopReport[];
  /** For `NO`: where the run stays, and the inputs that lead there. */
  readonly recurrentSet?: readonly { readonly location: string; readonly line?: number; readonly states: string }[];
  readonly inputs?: readonly InputValue[];
  /** For a `YES` that holds only as an access outside its object is undefined. */
  readonly restsOnAccesses?: true;
  /** For `MAYBE`. */
  readonly reasons?: readonly Reason[];
  /** Unless it is a plain `YES`: a C expression on the inputs under which every run ends. */
  readonly condition?: string;
  /** For a file with several functions and no `main`. The verdict is then `YES` if each has that, and `NO` if one has. */
  readonly functions?: readonly FunctionAnswer[];
  readonly diagnostics: readonly Diagnostic[];
}

export type Answer = Omit<TerminateResult, "diagnostics">;

export interface FunctionAnswer extends Answer {
  readonly name: string;
  readonly line: number;
}

export function terminationAnswer(
  verdict: Answer["verdict"],
  lines: readonly string[],
  more: Partial<Answer> = {},
): Answer {
  return { verdict, output: [verdict, ...lines, ""].join("\n"), loops: [], ...more };
}

const SECONDS_TO_SHORTEN = 1;
const ACCESSES = "this rests on each access staying inside its object, as any other is undefined";

export function reasonOnly(reason: Reason): Answer {
  return terminationAnswer("MAYBE", [describeReason(reason)], { reasons: [reason] });
}

/** Code that is not seen is a step that may repeat, which is no loop to the user. */
function realAmong(loops: readonly LoopProof[], { c }: Input): LoopProof[] {
  const unseen = new Set([...(c?.places?.unseen.keys() ?? [])].flat());
  const isReal = ({ clause }: Path): boolean => !clause.steps.some((step) => unseen.has(step));
  return loops
    .filter(({ paths }) => cyclesAmong(paths.filter(isReal)).length > 0)
    .map((loop) => ({ ...loop, paths: loop.paths.filter(isReal), open: loop.open.filter(isReal) }));
}

function reportsOn(loops: readonly LoopProof[], input: Input, solver: Solver): LoopReport[] {
  const within = solver.until(new Deadline(Math.min(SECONDS_TO_SHORTEN, solver.deadline.secondsLeft + 0.1)));
  return reportLoops(realAmong(loops, input), new Describer(input.program, input.c?.places), within);
}

export function describeProof(proofs: readonly LoopProof[], input: Input, solver: Solver): Answer {
  const loops = reportsOn(proofs, input, solver);
  const none = "no run goes round any loop for long enough to need a ranking function";
  const lines = loops.length > 0 ? describeLoops(loops) : [none];
  if (!restsOnAccesses(proofs, input)) return terminationAnswer("YES", lines, { loops });
  return terminationAnswer("YES", [...lines, ACCESSES], { loops, restsOnAccesses: true });
}

export function describeMaybe(
  proofs: readonly LoopProof[],
  reasons: readonly Reason[],
  { lines, condition }: { lines: readonly string[]; condition?: string },
  input: Input,
  solver: Solver,
): Answer {
  const loops = reportsOn(proofs, input, solver);
  const all = [...describeLoops(loops), ...reasons.map(describeReason), ...lines];
  return terminationAnswer("MAYBE", all, { loops, reasons, ...(condition && { condition }) });
}

/** Of the loops without a proof. If the search got to none, that is each loop. */
export function openHeadsOf(proofs: readonly LoopProof[], input: Input): string[] {
  const { program, c } = input;
  const roots = program.entries.map((entry) => entry.predicate);
  const unseen = new Set(program.clauses.filter(({ steps }) => c?.places?.unseen.has(steps)).map(({ head }) => head));
  const loops = loopsOf(roots, (name) => calleesOf(program, name)).filter(
    ({ head, nodes }) => nodes.size > 1 || !unseen.has(head),
  );
  const heads = loops.map(({ head }) => head);
  if (!proofs.some(({ open }) => open.length > 0)) return heads;
  const open = realAmong(proofs, input).flatMap(({ open, locations }) =>
    cyclesAmong(open)
      .flatMap(headsOf)
      .map((name) => present(locations.get(name)).origin),
  );
  return heads.filter((head) => open.includes(head));
}

function restsOnAccesses(loops: readonly LoopProof[], { c }: Input): boolean {
  const usesBound = ({ rankings, inner }: LoopProof): boolean =>
    inner.some(usesBound) ||
    rankings
      .flatMap(({ phases }) => phases.flatMap((phase) => [...phase.values()].flatMap(termVariables)))
      .some((name) => isBound(c?.places?.variableOf(name)));
  return c?.places?.capsIndices || loops.some(usesBound);
}
