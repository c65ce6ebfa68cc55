import { type Command, Option } from "commander";
import { DEFAULT_MAX_GROWTH } from "../../pipeline/options.js";
import type { RefineOptions } from "../../pipeline/refine.js";
import { type CFlags, cInputOptions, withCOptions } from "../c-options.js";
import { runOnFile } from "../run.js";

type Flags = CFlags & Omit<RefineOptions, "trace"> & { readonly trace?: boolean };

const EXAMPLES = `
Examples:
  unbraid refine examples/two-phases.c
  unbraid refine program.c --function scan -I include -DSIZE=8 -o refined.c
  unbraid refine examples/two-phases.c --to chc --trace`;

export function addRefineCommand(program: Command): void {
  withCOptions(program.command("refine").description("split each loop into one simple loop per phase"))
    .addOption(new Option("--to <format>", "C, or Horn clauses in Prolog syntax").choices(["c", "chc"]).default("c"))
    .addOption(
      new Option("--splits <which>", "keep the splits that simplify a loop, or every one")
        .choices(["paying", "all"])
        .default("paying"),
    )
    .option("--max-growth <n>", "the size budget, as a multiple of the input's size", Number, DEFAULT_MAX_GROWTH)
    .addOption(new Option("--solver <name>", "who decides entailments").choices(["builtin", "z3"]).default("builtin"))
    .option("--timeout <seconds>", "leave what is unfinished by then as written", Number)
    .option("--strict", "refuse a file with a parse error")
    .option("--trace", "show each stage, and each iteration of Algorithm 1, on standard error")
    .addHelpText("after", EXAMPLES)
    .action((path: string, flags: Flags) =>
      runOnFile(path, flags, async ({ file, text }) => {
        const { refine } = await import("../../pipeline/refine.js");
        const trace = flags.trace ? (stage: string) => void process.stderr.write(stage) : undefined;
        const { output, diagnostics, functions } = await refine(text, {
          ...flags,
          ...cInputOptions(file, flags),
          trace,
        });
        const summary = functions.map((report) => `${report.name}: ${report.summary}`);
        return { output, diagnostics, summary, keepsEncoding: flags.to === "c", details: { functions } };
      }),
    );
}
