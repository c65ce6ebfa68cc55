import { Option } from "commander";
import type { CommandSpec } from "../command.js";
import { libraryOptions } from "../library-options.js";
import { OPTIONS } from "../options.js";
import { refinementOutcome } from "./refine.js";

export const reportCommand: CommandSpec = {
  name: "report",
  description: "write one self-contained page that shows what refine does, and why",
  examples: ["examples/two-phases.c -o page.html", "examples/paper/two-phases.pl -o page.html", "src --out-dir pages"],
  options: () => [
    ...OPTIONS.splits(),
    ...OPTIONS.properties(),
    OPTIONS.solver(),
    new Option("--no-termination", "leave out the proofs of termination, which take most of the time"),
  ],
  extension: "html",
  async work(source, flags) {
    const { report } = await import("../../pipeline/report.js");
    return refinementOutcome(await report(source.text, libraryOptions(source, flags)));
  },
};
