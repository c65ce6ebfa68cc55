import { type Command, Option } from "commander";
import type { ConvertOptions } from "../../pipeline/convert.js";
import { type CFlags, cInputOptions, withCOptions } from "../c-options.js";
import { runOnFile } from "../run.js";

const EXAMPLES = `
Examples:
  unbraid convert examples/two-phases.c --to chc
  unbraid convert program.c --function scan --to chc -o scan.pl`;

export function addConvertCommand(program: Command): void {
  withCOptions(program.command("convert").description("print the same program, unrefined, in another format"))
    .addOption(
      new Option("--to <format>", "C, or Horn clauses in Prolog syntax").choices(["c", "chc"]).makeOptionMandatory(),
    )
    .addHelpText("after", EXAMPLES)
    .action((path: string, flags: CFlags & ConvertOptions) =>
      runOnFile(path, flags, async ({ file, text }) => {
        const { convert } = await import("../../pipeline/convert.js");
        return {
          ...(await convert(text, { ...cInputOptions(file, flags), to: flags.to })),
          keepsEncoding: flags.to === "c",
        };
      }),
    );
}
