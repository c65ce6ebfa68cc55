// A function that stays as it is is right under any flags. So each is first read as the build without further flags has
// it, and only one that gains there is read again, for every build.

import { InputError } from "../../syntax/diagnostic.js";
import type { TranslationUnit } from "../../syntax/tree.js";
import { readUnit } from "../input/functions.js";
import type { RefineJob } from "./job.js";
import { noteAt } from "./job.js";
import type { FunctionOutcome, Rewriter } from "./outcomes.js";
import { asWritten, rewriteEach, underNet } from "./outcomes.js";

export async function forEveryBuild(job: RefineJob, rewrite: Rewriter): Promise<FunctionOutcome[]> {
  const { unit, options, lastMoment } = job;
  if (!unit.isTrusted) return underNet(job, rewrite);
  const surveyed = await rewriteEach({ ...job, options: { ...options, check: false } }, rewrite);
  const only = new Set(surveyed.flatMap(({ found, edits }) => (edits.length > 0 ? [found.name] : [])));
  if (only.size === 0) return surveyed;
  let careful: TranslationUnit;
  try {
    careful = readUnit(unit.source.text, options, { builds: unit.builds, only, deadline: lastMoment });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const why = { ...error.diagnostic, severity: "note" } as const;
    return surveyed.map((one) => (one.edits.length > 0 ? asWritten(unit, one.found, why) : one));
  }
  const functions = careful.functions.filter(({ name }) => only.has(name));
  const outcomes = await underNet({ ...job, unit: careful, functions }, rewrite);
  return surveyed.map((first) => {
    if (first.edits.length === 0) return first;
    const { found } = first;
    const second = outcomes.find((one) => one.found.name === found.name);
    const isExplained = second && (second.edits.length > 0 || second.report.status === "skipped");
    if (isExplained) return second;
    const doubt = second?.diagnostics[0] ?? careful.doubtAbout(found.name);
    return asWritten(
      unit,
      found,
      doubt ?? noteAt(job, found, "it is only known to gain in one build; use --as-built or -p"),
    );
  });
}
