import { join } from "node:path";
import { readFile } from "../cli/files/read.js";
import { libraryOptions } from "../cli/library-options.js";
import { InputError, type RefineOptions, refine } from "../pipeline/index.js";
import { readUnit } from "../pipeline/input/functions.js";
import { locate } from "../syntax/diagnostic.js";
import { present } from "../syntax/present.js";
import { filesBelow } from "./files.js";

const listing = process.argv.includes("--list");
const files = process.argv
  .slice(2)
  .filter((argument) => argument !== "--list")
  .flatMap((folder) => filesBelow(folder, /\.c$/).map((name) => join(folder, name)))
  .sort();

const counts = new Map<string, number>();
function count(what: string, where?: string): void {
  counts.set(what, (counts.get(what) ?? 0) + 1);
  if (listing && where) console.log(`${what}: ${where}`);
}

for (const file of files) {
  const { text } = readFile(file);
  const options = libraryOptions<RefineOptions>({ file, text }, {});
  try {
    const started = performance.now();
    const { output, functions, diagnostics } = await refine(text, options);
    if (performance.now() - started > 3000) count("files that take over 3 s", file);
    count(output === text ? "files unchanged" : "files changed");
    const { tokens, source, functions: found } = readUnit(text, options);
    const lineOf = (at: number): number => locate(source, present(tokens[at]).start).line;
    for (const [index, { first, last }] of found.entries()) {
      if (!tokens.slice(first, last).some((token) => /^(while|for|goto)$/.test(token.text))) continue;
      count("functions with loops or gotos");
      const [from, to] = [lineOf(first), lineOf(last)];
      const { status } = present(functions[index]);
      const note = diagnostics.find(({ place }) => place && from <= place.line && place.line <= to);
      if (status === "refined" || !note) continue;
      const reason = note.message.replace(/^\w+ is not declared/, "a name is not declared").replace(/ near .*/, "");
      count(`${status}: ${reason}`, `${file}:${note.place?.line}`);
    }
  } catch (error) {
    count(
      error instanceof InputError ? "files refused" : "files that crash",
      `${file}: ${(error as Error).stack?.slice(0, 400)}`,
    );
  }
}
for (const [what, total] of [...counts].sort()) console.log(`${String(total).padStart(6)}  ${what}`);
