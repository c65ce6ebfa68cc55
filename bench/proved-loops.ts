// How many loops of real projects `terminate --function` proves, at 5 s a function.
//   node dist/bench/proved-loops.js BUILD_FOLDER... [-UMACRO...] [--list]
import { readFile } from "../cli/files/read.js";
import { libraryOptions } from "../cli/library-options.js";
import { Project } from "../cli/project/compile-commands.js";
import { type TerminateOptions, type TerminateResult, terminate } from "../pipeline/index.js";
import { readUnit } from "../pipeline/input/functions.js";
import { locate } from "../syntax/diagnostic.js";
import { present } from "../syntax/present.js";
import { isLoop, runsOnce, statementsIn } from "../syntax/tree.js";

const TIMEOUT = 5;

/** A loop counts if all that is said of its line is a proof, or if the whole function is proved. */
function isProved(line: number, { verdict, loops }: TerminateResult): boolean {
  const reports = loops.filter((loop) => loop.line === line);
  return verdict === "YES" || (reports.length > 0 && reports.every((loop) => loop.isProved));
}

const undefine = process.argv.filter((argument) => argument.startsWith("-U")).map((argument) => argument.slice(2));
const rows: Record<string, Record<string, number>> = {};
for (const folder of process.argv.slice(2).filter((argument) => !argument.startsWith("-"))) {
  const project = new Project(folder);
  const row = { loops: 0, proved: 0, functions: 0, YES: 0, NO: 0 };
  for (const file of project.files) {
    const { text } = readFile(file);
    const options = libraryOptions<TerminateOptions>({ file, text }, project.flagsFor(file, { undefine }));
    const { functions, source, tokens } = readUnit(text, options, { builds: "one" });
    for (const found of functions.filter((one) => "body" in one)) {
      const loops = statementsIn(found.body).filter((one) => isLoop(one) && !runsOnce(one));
      if (loops.length === 0) continue;
      const result = await terminate(text, { ...options, function: found.name, timeout: TIMEOUT });
      const lines = loops.map(({ first }) => locate(source, present(tokens[first]).start).line);
      const proved = lines.filter((line) => isProved(line, result)).length;
      row.loops += loops.length;
      row.proved += proved;
      row.functions++;
      if (result.verdict !== "MAYBE") row[result.verdict]++;
      if (process.argv.includes("--list"))
        console.log(`${file} ${found.name} ${proved}/${loops.length} ${result.output}`);
    }
  }
  rows[folder] = row;
}
console.table(rows);
