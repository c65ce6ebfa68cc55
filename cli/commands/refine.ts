import { Option } from "commander";
import { formatOf } from "../../pipeline/input/formats.js";
import { OUTPUT_FORMATS } from "../../pipeline/output/write.js";
import type { RefineOptions, RefineResult } from "../../pipeline/refinement/interface.js";
import type { CommandSpec, Outcome } from "../command.js";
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
  ],
  options: () => [
    toOption(OUTPUT_FORMATS, "the format to write (default: the input's)"),
    new Option("--diff", "print the input and the result side by side").conflicts(["to", "outDir"]),
    ...OPTIONS.splits(),
    new Option("--simplify", "C: also fold constants, unroll short loops, and drop dead assignments"),
    new Option("--strict", "C: refuse a file with a parse error"),
    ...OPTIONS.properties(),
    ...OPTIONS.algorithm({ unfold: "step", abstract: "joins" }),
    OPTIONS.solver(),
    OPTIONS.check(),
    OPTIONS.trace(),
  ],
  async work(source, flags) {
    const { refine } = await import("../../pipeline/refine.js");
    const options = libraryOptions<RefineOptions>(source, flags);
    const outcome = refinementOutcome(await refine(source.text, options));
    const keepsEncoding = (options.to ?? formatOf(source.text, options)) === "c";
    if (!flags.diff) return { ...outcome, keepsEncoding };
    const { sideBySide, terminalOf } = await import("../terminal/diff.js");
    const isSaved = (flags.output ?? "-") !== "-" || flags.json === true;
    return { ...outcome, output: sideBySide(source.text, outcome.output, terminalOf(isSaved)) };
  },
};

export function refinementOutcome({ output, diagnostics, functions }: RefineResult): Outcome {
  return {
    output,
    diagnostics,
    summary: functions.map((report) => `${report.name}: ${report.summary}`),
    tally: functions.some((report) => report.status === "refined") ? "refined" : "unchanged",
    details: { functions },
  };
}
