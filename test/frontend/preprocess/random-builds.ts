// Seeded loops with phases, among macros and `#if`s that the flags A and B change.
import { chooser } from "../../chooser.js";

const STATEMENTS = [
  "",
  "((void)0)",
  "bump()",
  "x++",
  "x = 0",
  "(x) -= 2",
  "on = !on",
  "k = g",
  "g = x",
  "do { if (x > 1) k--; } while (0)",
  "{ see(x); k++; }",
  "see(x); on = 0",
  "if (x > 2) on = 1",
  "if (x > 3) return 7",
  "p = (char *)&x",
  "*p += 1",
];
const VALUES = [
  "0",
  "1",
  "(x)",
  "(x + 1)",
  "x + 1",
  "(x > 0 || on)",
  "x > 0 || on",
  "g",
  "(k--)",
  "(1 << 2)",
  "next()",
  "2u",
  "(-1)",
  "on",
  "k",
];
const TYPES = ["int", "unsigned", "long", "unsigned char", "volatile int", "short"];
const STORAGES = ["", "static", "__attribute__((unused))", "volatile"];

export function randomBuilds(seed, name) {
  const { pick, below } = chooser(seed);
  const macros = [];
  const condition = () => pick(["ifdef A", "ifndef A", "ifdef B", "if defined A && !defined B"]);
  const macro = (bodies, parameters = "") => {
    const own = `${name}_M${macros.length}`.toUpperCase();
    const define = () => `#define ${own}${parameters} ${pick(bodies)}`;
    const real =
      bodies === VALUES ? `static int ${own}(int v) { return v + g++; }` : `static void ${own}(int v) { g += v; }`;
    macros.push(`#${condition()}\n${define()}\n#else\n${parameters && below(4) === 0 ? real : define()}\n#endif`);
    return own;
  };
  const variable = () => pick(["k", "on", "t", "g", "t", "u"]);
  const value = () => (below(4) > 0 ? variable() : `${macro(VALUES, "(x)")}(${variable()})`);
  const plain = () => pick([`see(${value()});`, "see(i);", "see(1);", "bump();", `t = ${value()};`, "u++;"]);
  const region = (inner) =>
    `\n${pick(["", "  "])}#${condition()}\n${inner()}${below(2) ? `\n#else /* or */\n${inner()}` : ""}\n#endif\n`;
  const statement = () =>
    pick([
      plain,
      plain,
      () => `${macro(STATEMENTS, "(x)")}(${variable()});`,
      () => `if (${value()}) ${macro(STATEMENTS, "(x)")}(${variable()});`,
      () =>
        region(() =>
          pick([
            plain(),
            "k = 0;",
            "on = 1;",
            "if (k > 2) return 3;",
            "if (on) see(5);",
            "// none",
            "{ int k = 1; see(k); }",
          ]),
        ),
      () => `if (on) {${region(plain)}}`,
    ])();
  const some = (most) => Array.from({ length: below(most + 1) }, statement).join(pick([" ", "\n"]));
  const test = pick(["on", "i < k", "i < k", "i == 0", "k-- > 0", `on && ${value()}`, `i < ${value()}`]);
  const branch = `if (${test}) { see(2); ${some(1)} } else { see(3); ${some(1)} }`;
  const hint = pick([
    "",
    "",
    "\n#pragma GCC unroll 2\n",
    '_Pragma("GCC ivdep") ',
    "\n#ifdef B\n#pragma GCC unroll 2\n#endif\n",
  ]);
  const loop = `${hint}for (i = 0; i < n; i++) {\n${some(1)} ${branch}\n${some(1)}}`;
  const type = below(4) > 0 ? "int" : macro(TYPES);
  const storage = below(4) > 0 ? "" : macro(STORAGES);
  const shadow = below(8) > 0 ? "" : region(() => pick(["int k = 2;", "int on = 0;", "int fresh = k; see(fresh);"]));
  const nest = pick([loop, loop, `for (int j = 0; j < 2; j++) ${loop}`, `if (on) ${loop} else see(4);`]);
  const body = `int i = 0, t = 0; char *p = (char *)&g; ${storage} ${type} u = 1;\n${some(2)}\n{${shadow} ${nest} }\n${some(1)} return k + t + on + u;`;
  return `${macros.join("\n")}\nint ${name}(int n, ${type} k, int on) {\n${body}\n}\n`;
}
