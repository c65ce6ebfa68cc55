import { Option } from "commander";
import type { CommandSpec } from "../command.js";
import { libraryOptions } from "../library-options.js";
import { choice, OPTIONS } from "../options.js";

export const terminateCommand: CommandSpec = {
  name: "terminate",
  description: "say whether every run ends: YES, NO or MAYBE, then the argument",
  examples: ["examples/two-phases.c", "examples/two-phases.c --no-refine --ranking linear", "examples --timeout 10"],
  options: () => [
    OPTIONS.noRefine(),
    choice("ranking", "the strongest kind of ranking function to look for (default: multiphase)"),
    OPTIONS.solver(),
  ],
  extension: "txt",
  answers: true,
  async work(source, flags) {
    const { terminate } = await import("../../pipeline/terminate.js");
    const { output, diagnostics, ...details } = await terminate(source.text, libraryOptions(source, flags));
    return { output, diagnostics, tally: details.verdict, details };
  },
};

export const verifyCommand: CommandSpec = {
  name: "verify",
  description: "say whether an assertion can fail: safe, unsafe or unknown, then invariants or a failing run",
  examples: ["examples/paper/distance.c", "examples/paper/distance.c --assume 'b < 0'", "problem.smt2 --timeout 10"],
  options: () => [OPTIONS.noRefine(), OPTIONS.solver()],
  extension: "txt",
  answers: true,
  async work(source, flags) {
    const { verify } = await import("../../pipeline/verify.js");
    const { output, diagnostics, ...details } = await verify(source.text, libraryOptions(source, flags));
    return { output, diagnostics, tally: details.verdict, details };
  },
};

export const preconditionCommand: CommandSpec = {
  name: "precondition",
  description: "print a condition on the inputs under which no assertion fails",
  examples: ["examples/paper/distance.c", "examples/paper/distance.pl --init init --no-refine"],
  options: () => [
    new Option("--init <name>", "clauses: the predicate that holds the inputs (default: init)"),
    OPTIONS.noRefine(),
    OPTIONS.solver(),
  ],
  extension: "txt",
  answers: true,
  async work(source, flags) {
    const { precondition } = await import("../../pipeline/precondition.js");
    const { output, diagnostics, ...details } = await precondition(source.text, libraryOptions(source, flags));
    return { output, diagnostics, tally: details.isWeakest ? "weakest" : "sufficient", details };
  },
};
