// How the time of the provers grows from 20 parts of a program to 200, for whole processes.
//   node dist/bench/scaling.js [PART_OF_A_NAME]
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const MAIN = fileURLToPath(new URL("../cli/main.js", import.meta.url));
const HEAD = "int __VERIFIER_nondet_int(void);\nvoid reach_error(void);\n";
const INPUT = "__VERIFIER_nondet_int()";

function each(count: number, line: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => line(index)).join("\n");
}

function doors(count: number, loop: string, last = ""): string {
  return `${HEAD}int main(void) {
${each(count, (at) => `int wish${at} = ${INPUT}, open${at} = 0;`)}
${loop} {
${each(count, (at) => `if (wish${at}) open${at} = 1;`)}
${each(count, (at) => `if (wish${at}) { if (!open${at}) reach_error(); open${at} = 0; }`)}
${last}
}
}`;
}

function flags(count: number, effect: (index: number) => string, check: string): string {
  return `${HEAD}int main(void) {
int n = ${INPUT}, sum = 0;
${each(count, (at) => `int flag${at} = ${INPUT};`)}
for (int i = 0; i < n; i++) {
${each(count, effect)}
}
if (${check}) reach_error();
}`;
}

function chain(count: number, last: string, body: (next: string) => string, main: string): string {
  return `${HEAD}int total;
int f${count}(int x) { ${last} }
${each(count, (at) => `int f${count - 1 - at}(int x) { ${body(`f${count - at}`)} }`)}
int main(void) { int n = ${INPUT}; ${main} }`;
}

const FAMILIES: Readonly<
  Record<string, readonly [text: (count: number) => string, verify: string, terminate: string]>
> = {
  "flags that open and close doors for ever": [(count) => doors(count, `while (${INPUT})`), "safe", "NO"],
  "the same for n rounds": [(count) => doors(count, `for (int n = ${INPUT}; n > 0; n--)`), "safe", "YES"],
  "the same, and the last door fails": [
    (count) => doors(count, `for (int n = ${INPUT}; n > 0; n--)`, `if (wish${count - 1} && !wish0) reach_error();`),
    "unsafe",
    "YES",
  ],
  "flags that add to one sum": [(count) => flags(count, (at) => `if (flag${at}) sum++;`, "sum < 0"), "safe", "YES"],
  "flags that toggle": [
    (count) => flags(count, (at) => `if (flag${at}) flag${at} = 0; else { flag${at} = 1; sum += 2; }`, "sum % 2"),
    "safe",
    "YES",
  ],
  "flags that move the counter": [(count) => flags(count, (at) => `if (flag${at}) i++;`, "sum"), "safe", "YES"],
  "functions that call the next twice": [
    (count) => chain(count, "return x + 1;", (next) => `return ${next}(${next}(x));`, "if (f0(n) <= n) reach_error();"),
    "safe",
    "YES",
  ],
  "the same with a test, a global and a loop": [
    (count) =>
      chain(
        count,
        "while (x > 0) { x--; total++; } return 0;",
        (next) => `if (total < 0) reach_error(); int a = ${next}(x); int b = ${next}(x - 1); return a > b ? a : b;`,
        "while (n > 0) n -= f0(n) + 1;",
      ),
    "safe",
    "YES",
  ],
};

function timed(command: string, text: string): { verdict: string; seconds: number } {
  const start = performance.now();
  const { stdout } = spawnSync(process.execPath, [MAIN, command, "-", "--from", "c"], {
    input: text,
    encoding: "utf8",
  });
  return { verdict: stdout.split("\n", 1)[0] ?? "", seconds: (performance.now() - start) / 1000 };
}

for (const [name, [text, ...verdicts]] of Object.entries(FAMILIES).filter(([name]) =>
  name.includes(process.argv[2] ?? ""),
)) {
  for (const [index, command] of ["verify", "terminate"].entries()) {
    const [few, many] = [timed(command, text(20)), timed(command, text(200))];
    const isRight = few.verdict === verdicts[index] && many.verdict === verdicts[index];
    console.log(
      `${name}, ${command}: ${few.verdict}, ${many.verdict}; ${(many.seconds / few.seconds).toFixed(1)}x of ${few.seconds.toFixed(1)} s`,
    );
    if (!isRight) process.exitCode = 1;
  }
}
