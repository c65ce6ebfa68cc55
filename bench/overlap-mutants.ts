// Shows the teeth of the seeded programs on memory: breaks each rule in turn, in a copy, and expects their tests to fail.
//   node dist/bench/overlap-mutants.js [PART_OF_A_NAME]     from the project's root
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const [CALLS, MEMORY] = ["frontend/memory/calls.ts", "frontend/memory/memory.ts"];
const [CELLS, LOCATION, ORIGINS, OVERLAP] = ["cells", "location", "origins", "overlap"].map(
  (name) => `frontend/memory/locations/${name}.ts`,
) as [string, string, string, string];
const STEP = "frontend/lower/values/evaluate-memory.ts";

const MUTANTS: readonly (readonly [name: string, file: string, right: string, wrong: string])[] = [
  [
    "the members of a union are apart",
    OVERLAP,
    "one.member.storage !== other.member.storage",
    "one.name !== other.name",
  ],
  ["two indices always differ", OVERLAP, "pairs.push([one, other])", "return APART"],
  ["types tell places apart", OVERLAP, "?? byBytes(first, second, model)", "?? APART"],
  [
    "an unknown offset hits nothing",
    OVERLAP,
    "other.start === undefined) return MAYBE",
    "other.start === undefined) return APART",
  ],
  ["a pointer stays in its member or row", LOCATION, "if (!last.array || (", "if (true || ("],
  [
    "two parameters are apart",
    ORIGINS,
    'if (one.kind !== "variable") return true',
    'if (one.kind !== "variable") return one.kind !== other.kind',
  ],
  ["no pointer reaches a global", ORIGINS, "!isHidden(one.variable)", "false"],
  ["no address escapes", ORIGINS, "return this.escaped.has(one) &&", "return false &&"],
  ["each pointer is restricted", ORIGINS, "variable.isRestricted === true", "true"],
  ["a pointer keeps its first address", CELLS, "!value || other ||", "!value ||"],
  ["a cell stays when its address changes", STEP, "this.lose(this.memory.movedBy(values.keys()));", ""],
  ["memset and memcpy store nothing", STEP, "if (known.effect) this.storeBytes", "if (false) this.storeBytes"],
  ["unseen code stores nothing", MEMORY, "return [ANYWHERE, ", "return ["],
  [
    "a callee stores nothing",
    MEMORY,
    "if (site) return site.callee.stores",
    "if (site) return site.callee.stores.slice(0, 0)",
  ],
  ["a recursion stores nothing", MEMORY, "return callee();", "return [];"],
  ["no caller passes one object twice", MEMORY, "this.overlapInSomeCall(first, second)", "false"],
  ["a static variable has no address", MEMORY, "!addressTaken &&", ""],
  [
    "a parameter never moves",
    CALLS,
    "isFollowed(root.variable) && !root.variable.isAssigned;\n}\n\n/**",
    "true;\n}\n\n/**",
  ],
  ["a new test may read anywhere", "phases/new-tests/safety.ts", "mayLoadAt(setting, load, point, facts)", "true"],
];

const copy = mkdtempSync(join(tmpdir(), "unbraid-"));
for (const file of execFileSync("git", ["ls-files"], { encoding: "utf8" }).trim().split("\n"))
  cpSync(file, join(copy, file));
for (const folder of ["node_modules", "dist"]) symlinkSync(resolve(folder), join(copy, folder));

for (const [name, file, right, wrong] of MUTANTS.filter(([name]) => name.includes(process.argv[2] ?? ""))) {
  const text = readFileSync(join(copy, file), "utf8");
  if (!text.includes(right)) throw new Error(`${file} no longer has: ${right}`);
  writeFileSync(join(copy, file), text.replace(right, wrong));
  const only = file.startsWith("phases/") ? ["-t", "refined loops"] : [];
  const { stdout, stderr } = spawnSync(
    "npx",
    ["vitest", "run", "test/frontend/memory/random.test.ts", "--bail", "1", ...only],
    {
      cwd: copy,
      encoding: "utf8",
      env: { ...process.env, UNBRAID_RUNS: process.env.UNBRAID_RUNS ?? "300", NO_COLOR: "1" },
    },
  );
  writeFileSync(join(copy, file), text);
  // Any other failure, such as one of our own code, would show nothing.
  const isCaught = /not to be '(safe|unsafe|NO)'|to be undefined|Command failed: \S+program$/m.test(stdout + stderr);
  console.log(`${isCaught ? "caught  " : "SURVIVES"} ${name}`);
  if (!isCaught) process.exitCode = 1;
}
rmSync(copy, { recursive: true });
