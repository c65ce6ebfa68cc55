import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { REFINED, SOURCE, scratch } from "./shell.js";

const CLUSTER = "ulimit -v 8388608;";
const NODE = `"${process.execPath}"`;
const urlOf = (path) => JSON.stringify(pathToFileURL(resolve(path)).href);

test.each([
  ["terminate a.c", /^YES\n/],
  ["verify a.c", /^safe\n/],
  ["refine a.c --check --solver z3", REFINED],
  ["terminate a.c b.c --jobs 1", "a.c: YES\nb.c: YES\n"],
  ["report a.c", /<svg[\s\S]*YES|YES[\s\S]*<svg/],
  ["convert - --to svg < a.c", /<svg/],
])("%s works under a cluster's limit on addresses", (command, output) => {
  const { status, stdout } = scratch({ "b.c": SOURCE }).shell(`${CLUSTER} unbraid ${command}`);
  expect(status).toBe(0);
  expect(stdout).toMatch(output);
});

test("so does the library, also after Z3 was stopped or killed, and no process stays behind", () => {
  const program = `import { spawnSync } from "node:child_process";
    import { terminate } from ${urlOf("dist/pipeline/index.js")};
    import { runZ3, takeZ3Deaths } from ${urlOf("dist/logic/z3/z3.js")};
    import { readdirSync, readFileSync } from "node:fs";
    const children = () => readdirSync("/proc/self/task")
      .flatMap((task) => readFileSync(\`/proc/self/task/\${task}/children\`, "utf8").match(/\\d+/g) ?? []);
    const verdict = async () => (await terminate(${JSON.stringify(SOURCE)})).verdict;
    const endless = { isolated: true, script: \`(declare-const x Int)(declare-const y Int)(declare-const z Int)
      (assert (= (+ (* x x x) (* y y y) (* z z z)) 33))(check-sat)\` };
    const verdicts = [await verdict()];
    const [first] = children();
    runZ3(endless, 0.05);
    verdicts.push(await verdict());
    const [second, ...others] = children();
    spawnSync("sh", ["-c", \`(sleep 1; kill -KILL \${second}) &\`], { stdio: "ignore" });
    runZ3(endless, 60);
    verdicts.push(await verdict());
    console.log(JSON.stringify({ verdicts, isNew: first !== second, others, deaths: takeZ3Deaths(), last: children() }));`;
  const { shell } = scratch({ "program.mjs": program });
  const { last, ...seen } = JSON.parse(shell(`${CLUSTER} ${NODE} program.mjs`).stdout);
  expect(seen).toEqual({
    verdicts: ["YES", "YES", "YES"],
    isNew: true,
    others: [],
    deaths: ["its process ended with SIGKILL"],
  });
  expect(shell(`while grep -qs z3/process /proc/${last[0]}/cmdline; do sleep 0.1; done`).status).toBe(0);
});

test.each([2097152, 2500000])("ulimit -v %i is named as the cause", (limit) => {
  const { shell } = scratch();
  for (const command of ["terminate a.c --timeout 1000", "refine a.c --check"])
    expect(shell(`ulimit -v ${limit}; unbraid ${command}`)).toEqual({
      status: 1,
      stdout: "",
      stderr: `a.c: error: Z3 cannot start: ulimit -v ${limit} leaves it too little address space; it needs 4 GiB\n`,
    });
});

/** A copy of the build whose `z3-solver` is the given text. */
function installedWith(solver) {
  const installed = scratch({ "node_modules/z3-solver/index.js": solver });
  for (const name of ["dist", "package.json"]) cpSync(name, installed.path(name), { recursive: true });
  for (const name of Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies))
    if (/^(commander|tree-sitter)/.test(name))
      symlinkSync(resolve("node_modules", name), installed.path(`node_modules/${name}`));
  return (script) => installed.shell(script.replace("unbraid", `${NODE} dist/cli/main.js`));
}

test.each([
  ["is missing", "", "rm -r node_modules/z3-solver;", /Cannot find package 'z3-solver'/],
  ["has no thread to run in", "", "rm dist/logic/z3/worker.js;", /no such file.*z3\/worker/],
  ["throws", "exports.init = async () => { throw new Error('bad magic\\nword'); };", "", /: bad magic$/m],
  ["throws later", "exports.init = () => new Promise(() => setTimeout(() => { throw 'late'; }));", "", /: late$/m],
  ["exits", "exports.init = () => process.exit(7);", "", /ended with code 7/],
  ["never finishes", "exports.init = () => new Promise(() => {});", "", /its thread ended/],
])("a Z3 that %s is named at once", (_, solver, damage, cause) => {
  const { status, stderr } = installedWith(solver)(`${damage} unbraid verify a.c --timeout 1000`);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^a.c: error: Z3 cannot start: .*\n$/)]);
  expect(stderr).toMatch(cause);
});

test("a Z3 that dies of each question gives no verdict, and says why", () => {
  const shell = installedWith(`let calls = 0;
    const ccall = () => { if (calls++) throw new Error("Aborted(Cannot enlarge memory arrays (OOM). Either)"); };
    const nothing = () => 0;
    exports.init = async () => ({
      Z3: { mk_config: nothing, mk_context: nothing },
      em: { _malloc: nothing, _free: nothing, HEAPU8: { set: nothing }, ccall },
    });`);
  const { status, stdout, stderr } = shell("unbraid terminate a.c --no-refine --timeout 1000");
  expect([status, stderr]).toEqual([0, "a.c: warning: Z3 died on a question: it ran out of its 2 GiB of memory\n"]);
  expect(stdout).toMatch(/^MAYBE\n/);
  expect(stdout).not.toContain("time ran out");
});

test("z3-solver is pinned, as we call its internals", () => {
  const read = (path) => JSON.parse(readFileSync(path, "utf8"));
  expect(read("package.json").dependencies["z3-solver"]).toBe(read("node_modules/z3-solver/package.json").version);
});
