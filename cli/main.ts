#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { addConvertCommand } from "./commands/convert.js";
import { addRefineCommand } from "./commands/refine.js";
import { reportFailure, USAGE_EXIT } from "./run.js";

const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };

const program = new Command("unbraid")
  .description("Control-flow refinement: a loop that hides several phases comes back as one simple loop per phase.")
  .version(version)
  .showHelpAfterError("(add --help for usage)")
  .addHelpText(
    "after",
    "\nExamples:\n  unbraid refine examples/two-phases.c\n  unbraid convert examples/two-phases.c --to chc",
  )
  .exitOverride();
addRefineCommand(program);
addConvertCommand(program);

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = error instanceof CommanderError ? (error.exitCode === 0 ? 0 : USAGE_EXIT) : reportFailure(error);
}
