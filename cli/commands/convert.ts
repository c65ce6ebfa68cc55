import { OUTPUT_FORMATS } from "../../pipeline/output/write.js";
import type { CommandSpec } from "../command.js";
import { libraryOptions } from "../library-options.js";
import { OPTIONS, toOption } from "../options.js";

export const convertCommand: CommandSpec = {
  name: "convert",
  description: "print the same program, unrefined, in another format",
  examples: ["examples/two-phases.c --to chc", "examples/paper/distance.c --to smt2 -o distance.smt2"],
  options: () => [toOption(OUTPUT_FORMATS, "the format to write").makeOptionMandatory(), ...OPTIONS.output()],
  async work(source, flags) {
    const { convert } = await import("../../pipeline/convert.js");
    return { ...(await convert(source.text, libraryOptions(source, flags))), keepsEncoding: flags.to === "c" };
  },
};
