import { Option } from "commander";
import { formatOf } from "../../pipeline/input/formats.js";
import { OUTPUT_FORMATS } from "../../pipeline/output/write.js";
import type { RefineOptions, RefineResult } from "../../pipeline/refinement/interface.js";
import type { Source } from "../../syntax/diagnostic.js";
import type { CommandSpec, CommonFlags, Outcome } from "../command.js";
import { libraryOptions } from "../library-options.js";
import { OPTIONS, toOption } from "../options.js";

export const refineCommand: CommandSpec = {
  name: "refine",
  description: "split each loop into one simple loop per phase",
  examples: [
    "examples/two-phases.c --check",
    "examples/paper/power.c --assume 'y == 3' --simplify",
    "program.c --function scan -I include -DSIZE=8 -o refined.c",
    "examples/drift.c --for termination --annotate acsl",
    "examples/ring.c --diff",
    "examples --out-dir refined",
    "-p build --diff -o refined.patch",
  ],
  options: () => [
    toOption(OUTPUT_FORMATS, "the format to write (default: the input's)"),
    new Option("--diff", "print the input and the result side by side; for several files or -p, a patch").conflicts([
      "to",
      "outDir",
    ]),
    new Option("--in-place", "write each changed file back, atomically").conflicts(["to", "outDir", "output", "diff"]),
    OPTIONS.verbose(),
    ...OPTIONS.splits(),
    ...OPTIONS.output(),
    new Option("--simplify", "C: also fold constants, unroll short loops, and drop dead assignments"),
    new Option("--strict", "C: refuse a file with a parse error"),
    ...OPTIONS.properties(),
    ...OPTIONS.algorithm({ unfold: "step", abstract: "joins" }),
    OPTIONS.solver(),
    OPTIONS.check(),
    OPTIONS.trace(),
  ],
  comparesBuilds: true,
  async work(source, flags) {
    const { refine } = await import("../../pipeline/refine.js");
    const options = libraryOptions<RefineOptions>(source, flags);
    const keepsEncoding = (options.to ?? formatOf(source.text, options)) === "c";
    const own = await refine(source.text, options);
    const result = keepsEncoding ? await inEachBuild(source, flags, own, own.output) : own;
    const outcome = refinementOutcome(result, keepsEncoding, flags);
    if (!flags.diff) return { ...outcome, keepsEncoding };
    const { sideBySide, terminalOf } = await import("../terminal/diff.js");
    const isSaved = (flags.output ?? "-") !== "-" || flags.json === true;
    return { ...outcome, output: sideBySide(source.text, outcome.output, terminalOf(isSaved)) };
  },
};

/** Only a file of a project can have several builds. */
export async function inEachBuild(
  source: Source,
  flags: CommonFlags,
  result: RefineResult,
  refined?: string,
): Promise<RefineResult> {
  if (flags.project === undefined) return result;
  return (await import("../project/other-builds.js")).agreedByAllBuilds(source, flags, result, refined);
}

export function refinementOutcome(
  { output, diagnostics, functions }: RefineResult,
  isC: boolean,
  { asBuilt, project }: CommonFlags,
): Outcome {
  const build = project === undefined ? "the build with just these flags" : `the build in ${project}`;
  return {
    output,
    diagnostics,
    ...(isC
      ? { functions, build: asBuilt ? build : undefined }
      : { summary: functions.map((report) => `${report.name}: ${report.summary}`) }),
    tally: functions.some((report) => report.status === "refined") ? "refined" : "unchanged",
    details: { functions },
  };
}
