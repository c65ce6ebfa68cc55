import { Option } from "commander";
import { formatOf } from "../../pipeline/input/formats.js";
import type { ReportOptions } from "../../pipeline/report.js";
import type { CommandSpec } from "../command.js";
import { libraryOptions } from "../library-options.js";
import { OPTIONS } from "../options.js";
import { inEachBuild, refinementOutcome } from "./refine.js";

export const reportCommand: CommandSpec = {
  name: "report",
  description: "write one self-contained page that shows what refine does, and why",
  examples: [
    "examples/two-phases.c -o page.html",
    "examples/paper/two-phases.pl -o page.html",
    "-p build --out-dir pages",
  ],
  options: () => [
    ...OPTIONS.splits(),
    ...OPTIONS.properties(),
    OPTIONS.solver(),
    OPTIONS.verbose(),
    new Option("--no-termination", "leave out the proofs of termination, which take most of the time"),
  ],
  extension: "html",
  comparesBuilds: true,
  index: async (pages) => (await import("../../report/page/index-page.js")).renderIndex(pages),
  async work(source, flags) {
    const { report } = await import("../../pipeline/report.js");
    const options = libraryOptions<ReportOptions>(source, flags);
    const result = await inEachBuild(source, flags, await report(source.text, options));
    return refinementOutcome(result, formatOf(source.text, options) === "c", flags);
  },
};
