// For C, a proof of termination is about the text that `refine --for termination` prints.

import { TerminationSearch } from "../../analysis/termination/decide.js";
import type { RankingKind } from "../../analysis/termination/prove.js";
import { type MarkedEdit, sourceOfLoop } from "../../backend/marks.js";
import type { Place, PointPlace } from "../../chc/places.js";
import { OutOfTime, strictlyInTime } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { CheckError, InputError, locate, type Source } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { Input } from "../input/input.js";
import { readCProgram } from "../input/read-c.js";
import { restructure } from "../refine.js";
import { type JobOptions, parseJob } from "../refinement/job.js";
import { assemble } from "../refinement/outcomes.js";
import type { ProverOptions } from "./start.js";
import { type Answer, describeProof } from "./terminate-result.js";

/** The rest is for the check and the proof. */
const SHARE_OF_REFINEMENT = 0.7;

/** Z3 checks the refinement, and then the proof. Nothing if there is none within the solver's time. */
export async function proveRefinedC(
  { source, c }: Input,
  options: ProverOptions,
  ranking: RankingKind,
  solver: Solver,
): Promise<Answer | undefined> {
  const { deadline } = solver;
  const reached = new Set(
    [...present(c?.places).predicates.values()].flatMap((place) => (place.loop ? place.function : [])),
  );
  const refining: JobOptions = {
    ...options,
    function: options.assume === undefined ? undefined : options.function,
    for: "termination",
    builds: "one",
    check: true,
    checkBy: deadline,
  };
  try {
    const whole = parseJob(source.text, "c", refining, deadline.part(SHARE_OF_REFINEMENT));
    const job = { ...whole, lastMoment: deadline, functions: whole.functions.filter(({ name }) => reached.has(name)) };
    const outcomes = await restructure(job);
    const edits = outcomes.flatMap((outcome) => outcome.edits);
    if (edits.length === 0) return undefined;
    const { output } = assemble(job, outcomes);
    const refined = readCProgram(output, { ...options, timeout: Math.max(deadline.secondsLeft, 0.01) }, "termination");
    const found = strictlyInTime(deadline, () =>
      new TerminationSearch(refined.program, ranking, solver).asItStands(solver),
    );
    if (found?.verdict !== "YES") return undefined;
    return describeProof(found.loops, inTermsOf(source, refined, edits), solver);
  } catch (error) {
    if (error instanceof OutOfTime || error instanceof InputError || error instanceof CheckError) return undefined;
    throw error;
  }
}

/** The refined program with the lines of its source, and the conditions that tell its new loops apart. */
function inTermsOf(source: Source, refined: Input, edits: readonly MarkedEdit[]): Input {
  const c = present(refined.c);
  const places = present(c.places);
  const inSource = <Kind extends Place>(place: Kind): Kind => {
    const offset = sourceOfLoop(edits, place.offset);
    return { ...place, offset, line: locate(source, offset).line };
  };
  const [predicates, conditions] = [new Map<string, PointPlace>(), new Map<string, string>()];
  for (const [name, place] of places.predicates) {
    const loop = place.loop && inSource(place.loop);
    predicates.set(name, { ...inSource(place), loop });
    if (loop?.condition && edits.some(({ start, end }) => start <= loop.offset && loop.offset < end))
      conditions.set(
        name,
        refined.source.text
          .slice(loop.condition.start, loop.condition.end)
          .replace(/(\s|\/\/.*|\/\*[\s\S]*?\*\/)+/g, " "),
      );
  }
  return { ...refined, c: { ...c, places: { ...places, predicates, conditions } } };
}
