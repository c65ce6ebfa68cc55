// Counts the functions with loops that are left alone for want of support, by reason.
//   node bench/support.mjs [--list] FOLDER...
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { readFile } from "../dist/cli/files/read.js";
import { libraryOptions } from "../dist/cli/library-options.js";
import { InputError, refine } from "../dist/pipeline/index.js";
import { readUnit } from "../dist/pipeline/input/functions.js";
import { locate } from "../dist/syntax/diagnostic.js";

const listing = process.argv.includes("--list");
const files = process.argv
  .slice(2)
  .filter((argument) => argument !== "--list")
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((path) => path.endsWith(".c"))
  .sort();

const counts = new Map();
function count(what, where) {
  counts.set(what, (counts.get(what) ?? 0) + 1);
  if (listing && where) console.log(`${what}: ${where}`);
}

for (const file of files) {
  const { text } = readFile(file);
  const options = libraryOptions({ file }, {});
  try {
    const started = performance.now();
    const { output, functions, diagnostics } = await refine(text, options);
    if (performance.now() - started > 3000) count("files that take over 3 s", file);
    count(output === text ? "files unchanged" : "files changed");
    const { tokens, source, functions: found } = readUnit(text, options);
    for (const [index, { first, last }] of found.entries()) {
      if (!tokens.slice(first, last).some((token) => /^(while|for|goto)$/.test(token.text))) continue;
      count("functions with loops or gotos");
      const [from, to] = [first, last].map((at) => locate(source, tokens[at].start).line);
      const note = diagnostics.find(({ place }) => place && from <= place.line && place.line <= to);
      if (functions[index].status === "refined" || !note) continue;
      const reason = note.message.replace(/^\w+ is not declared/, "a name is not declared").replace(/ near .*/, "");
      count(`${functions[index].status}: ${reason}`, `${file}:${note.place.line}`);
    }
  } catch (error) {
    count(error instanceof InputError ? "files refused" : "files that crash", `${file}: ${error.stack.slice(0, 400)}`);
  }
}
for (const [what, total] of [...counts].sort()) console.log(`${String(total).padStart(6)}  ${what}`);
