import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import type { CommandSpec, CommonFlags } from "./command.js";
import { COMMANDS } from "./commands/index.js";
import { isFolder } from "./files/status.js";
import { commonOptions } from "./options.js";
import { failureOf, USAGE_EXIT } from "./run.js";
import { runOnFile } from "./run-one.js";
import { print, printMessages, printResult } from "./terminal/streams.js";

const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };

function examples(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  unbraid ${line}`).join("\n")}`;
}

async function run(command: CommandSpec, paths: readonly string[], flags: CommonFlags): Promise<void> {
  const [path = ""] = paths;
  const project =
    flags.project === undefined
      ? undefined
      : new (await import("./project/compile-commands.js")).Project(flags.project, command.comparesBuilds);
  const isForMany = flags.outDir !== undefined || flags.skipExisting || flags.inPlace || (project && flags.diff);
  process.exitCode =
    paths.length !== 1 || isForMany || isFolder(path)
      ? await (await import("./batch/run-batch.js")).runBatch(command, paths, flags, project)
      : await runOnFile(command, path, project?.flagsFor(path, flags) ?? flags);
}

/** What `--help` or `--version` prints. */
const help: string[] = [];

const program = new Command("unbraid")
  .description("Control-flow refinement: a loop that hides several phases comes back as one simple loop per phase.")
  .version(version)
  .showHelpAfterError("(add --help for usage)")
  .addHelpText("after", examples(["refine examples/two-phases.c", "terminate examples/two-phases.c"]))
  .configureOutput({
    writeOut: (text) => void help.push(text),
    writeErr: (text) => void print(process.stderr, text),
  })
  .exitOverride();
for (const spec of COMMANDS) {
  const command = program
    .command(spec.name)
    .description(spec.description)
    .argument("[file...]", "the input, or - for standard input; or several files and folders; with -p, by default all")
    .addHelpText("after", examples(spec.examples.map((example) => `${spec.name} ${example}`)))
    .action((paths: string[], flags: CommonFlags, self: Command) => {
      if (paths.length === 0 && flags.project === undefined) self.error("error: missing required argument 'file'");
      return run(spec, paths, flags);
    });
  if (spec.alias) command.alias(spec.alias);
  for (const option of [...spec.options(), ...commonOptions()]) command.addOption(option);
}

function fail(error: unknown): void {
  const { text, exit } = failureOf(error);
  printMessages([text]);
  process.exitCode = exit;
}

program.parseAsync().catch((error: unknown) => {
  if (!(error instanceof CommanderError)) fail(error);
  else if (error.exitCode !== 0) process.exitCode = USAGE_EXIT;
  else printResult(process.stdout, help.join("")).catch(fail);
});
