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
    let result = await refine(source.text, options);
    for (const build of keepsEncoding ? (flags.otherBuilds ?? []) : []) {
      if (result.output === source.text) break;
      const other = build.refusal
        ? undefined
        : await refine(source.text, libraryOptions(source, { ...flags, ...build }));
      if (other?.output !== result.output) result = undone(source, result);
    }
    const outcome = refinementOutcome(result, keepsEncoding, flags);
    if (!flags.diff) return { ...outcome, keepsEncoding };
    const { sideBySide, terminalOf } = await import("../terminal/diff.js");
    const isSaved = (flags.output ?? "-") !== "-" || flags.json === true;
    return { ...outcome, output: sideBySide(source.text, outcome.output, terminalOf(isSaved)) };
  },
};

function undone({ file, text }: Source, { functions, diagnostics }: RefineResult): RefineResult {
  const message = "the builds of this file give different results; name the flags of one by hand, with --as-built";
  return {
    output: text,
    functions: functions.map((report) =>
      report.status === "refined"
        ? { name: report.name, status: "skipped", summary: `left as written: ${message}` }
        : report,
    ),
    diagnostics: [...diagnostics, { severity: "note", file, message }],
  };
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
