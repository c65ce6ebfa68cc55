import { Option } from "commander";
import type { Size, SpecialiseResult } from "../../pipeline/algorithm/result.js";
import { CLAUSE_FORMATS } from "../../pipeline/output/write.js";
import { counted } from "../../syntax/counted.js";
import type { CommandSpec, Outcome } from "../command.js";
import { libraryOptions } from "../library-options.js";
import { numeric, OPTIONS, toOption } from "../options.js";

const to = (): Option => toOption(CLAUSE_FORMATS, "the format to write (default: smt2 for such input, otherwise chc)");

export const specialiseCommand: CommandSpec = {
  name: "specialise",
  alias: "specialize",
  description: "run Algorithm 1 on clauses, with the paper's defaults and nothing added",
  examples: [
    "examples/paper/two-phases.pl --props examples/paper/two-phases.props --theory real --trace",
    "examples/paper/two-phases.pl --entry 'while0(X,Y,M) :- Y >= M' --minimise --check",
  ],
  options: () => [
    to(),
    ...OPTIONS.properties(),
    ...OPTIONS.algorithm({ unfold: "branch", abstract: "recursive" }),
    new Option("--no-negations", "define versions by the properties that hold, and not by those that fail"),
    OPTIONS.solver(),
    OPTIONS.check(),
    OPTIONS.trace(),
  ],
  async work(source, flags) {
    const { specialise } = await import("../../pipeline/specialise.js");
    return specialisationOutcome(await specialise(source.text, libraryOptions(source, flags)));
  },
};

export const propertiesCommand: CommandSpec = {
  name: "properties",
  description: "print the properties that would be used, as a file that --props reads",
  examples: ["examples/paper/two-phases.pl --generate projections -o two-phases.props"],
  options: () => [...OPTIONS.properties(), OPTIONS.solver()],
  extension: "props",
  async work(source, flags) {
    const { properties } = await import("../../pipeline/properties.js");
    return properties(source.text, libraryOptions(source, flags));
  },
};

export const dimensionCommand: CommandSpec = {
  name: "dimension",
  description: "print clauses whose proof trees have a given dimension",
  examples: ["examples/paper/fib.pl --at-most 2", "examples/paper/fib.pl --entry 'fib(N,F)' --exactly 1 --to smt2"],
  options: () => [
    numeric("--exactly <d>", "the trees of dimension d"),
    numeric("--at-most <d>", "those of dimension d or less"),
    numeric("--above <d>", "those of a higher dimension"),
    new Option("--keep-dimension", "keep the dimension as each predicate's last argument"),
    to(),
    OPTIONS.solver(),
    OPTIONS.check(),
    OPTIONS.trace(),
  ],
  async work(source, flags) {
    const { dimension } = await import("../../pipeline/dimension.js");
    return specialisationOutcome(await dimension(source.text, libraryOptions(source, flags)));
  },
};

function specialisationOutcome({ output, diagnostics, before, after }: SpecialiseResult): Outcome {
  const size = ({ predicates, clauses }: Size): string =>
    `${counted(predicates, "predicate")} and ${counted(clauses, "clause")}`;
  return { output, diagnostics, summary: [`${size(before)} became ${size(after)}`], details: { before, after } };
}
