// What `refine -p` costs on a project, as a ratio to the compiler in the same run, and how that grows with a file.
//   node dist/bench/projects.js BUILD_FOLDER...
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Project } from "../cli/project/compile-commands.js";
import { MAIN } from "./batch.js";
import { median, peakMemory } from "./measure.js";

/** The CPU time of all the processes that some work starts, in ticks, from Linux's /proc. */
function cpuOf(work: () => void): number {
  const children = (): number => {
    const fields = readFileSync("/proc/self/stat", "utf8").replace(/.*\) /s, "").split(" ");
    return Number(fields[13]) + Number(fields[14]);
  };
  const before = children();
  work();
  return children() - before;
}

function run(command: string, args: readonly string[]): void {
  // Certificates slow the start of Node, and have nothing to do with us.
  const { status, stderr } = spawnSync(command, args, {
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    maxBuffer: Infinity,
  });
  if (status !== 0) throw new Error(String(stderr));
}

const refine = (...args: string[]): void => run(process.execPath, [MAIN, "refine", ...args]);
const ratioOf = (first: () => void, second: () => void): string =>
  `${median([0, 1, 2].map(() => cpuOf(first) / cpuOf(second))).toFixed(2)}x`;
const scratch = mkdtempSync(join(tmpdir(), "unbraid-"));

for (const folder of process.argv.slice(2)) {
  const project = new Project(folder);
  const compile = (): void => {
    for (const file of project.files) {
      const { include = [], define = [], std } = project.flagsFor(file, {});
      const macros = define.filter((macro) => !macro.startsWith("__")).map((macro) => `-D${macro}`);
      const flags = [...include.map((path) => `-I${path}`), ...macros, ...(std ? [`-std=${std}`] : [])];
      run("gcc", ["-O2", "-w", "-c", file, "-o", join(scratch, "out.o"), ...flags]);
    }
  };
  console.log(
    `${folder}: refine -p --jobs 1 / gcc -O2 -c: ${ratioOf(() => refine("-p", folder, "--json", "--jobs", "1"), compile)}`,
  );
}

/** Functions without a loop, with a loop on data, and with one that splits. */
function fileOf(groups: number): string {
  const group = (n: number): string => `int get${n}(struct s *p) { return CHECKED(p)->value + ${n}; }
int sum${n}(int *v, int n) { int t = 0; for (int i = 0; i < n; i++) if (v[i] > ${n}) t += v[i]; return t; }
void walk${n}(int n, int k) { for (; n > 0; n--) { if (n > k) use(n); else use(${n}); } }\n`;
  const path = join(scratch, `${groups}.c`);
  const head = "#ifdef DEBUG\n#define CHECKED(p) (use(!(p)), (p))\n#else\n#define CHECKED(p) (p)\n#endif\n";
  const groupsText = Array.from({ length: groups }, (_, index) => group(index)).join("");
  writeFileSync(path, `${head}struct s { int value; };\nvoid use(int);\n${groupsText}`);
  return path;
}
const [short, long] = [fileOf(200), fileOf(2000)];
const memory = (await peakMemory("refine", long)) / (await peakMemory("refine", short));
console.log(
  `6,000 functions / 600: time ${ratioOf(
    () => refine(long),
    () => refine(short),
  )}, memory ${memory.toFixed(2)}x`,
);
rmSync(scratch, { recursive: true });
