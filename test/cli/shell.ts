import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const MAIN = resolve("dist/cli/main.js");
export const SOURCE = readFileSync("examples/two-phases.c", "utf8");
export const REFINED = readFileSync("test/fixtures/expected/two-phases.c", "utf8");

/** A folder for one test, with `a.c` and the given files, and a shell in it that knows `unbraid`. */
export function scratch(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "unbraid-")));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = (name) => join(folder, name);
  for (const [name, text] of Object.entries({ "a.c": SOURCE, ...files })) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text);
  }
  const shell = (script) => {
    const prelude = `set -o pipefail; unbraid() { "${process.execPath}" "${MAIN}" "$@"; }`;
    const options = { cwd: folder, encoding: "utf8", timeout: 150_000 };
    const { status, stdout, stderr } = spawnSync("bash", ["-c", `${prelude}\n${script}`], options);
    return { status, stdout, stderr };
  };
  const read = (name) => readFileSync(path(name), "utf8");
  const list = (name = ".") => readdirSync(path(name), { recursive: true }).sort();
  return { folder, path, shell, read, list };
}
