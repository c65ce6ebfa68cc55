import { chooser } from "./chooser.js";

/** A seeded C function `f(int a, int b, int c)` that reports what it does through `see`. It needs the prelude below. */
export function randomFunction(seed, name) {
  const { below, pick } = chooser(seed);
  const TYPES = ["int", "unsigned", "unsigned char", "signed char", "_Bool", "short", "long", "unsigned long"];
  // Few variables per function, so that tests and assignments meet.
  const names = ["a", "b", pick(["c", "u", "u", "g"]), pick(["u", "v", "g"])];
  const aliased = pick(["a", "b", "b", "g", "spare"]);
  const variable = () => pick(names);
  const small = () => pick(["0", "0", "1", "1", "2", "3", "5", "-1"]);
  let labels = 0;

  const value = () =>
    pick([
      small,
      small,
      variable,
      () => `${variable()} + ${small()}`,
      () => `${variable()} - ${variable()}`,
      () => `!${variable()}`,
      () => `${variable()} ${pick(["/ 2", "% 3", "& 1", "& 6", "& ~3", ">> 1", "| 1", "^ 1", "/ -2"])}`,
      () => `(${pick(TYPES)})(${variable()} - 1)`,
      () => `${comparison()} ? ${small()} : ${variable()}`,
      () => pick(["TWO", "PICKED", "TOP", "SIZE", "7 & TWO", "(int)sizeof __DATE__ - 9", `(word)${variable()}`]),
      () => `${pick(["-", "~", "!", "+"])}${pick(["next()", "one()"])}`,
      () => pick([`(${variable()} & 3)[row]`, "k[row + 1]", "(int)offsetof(struct item, parts[k])"]),
    ])();
  const comparison = () =>
    `${variable()} ${pick(["<", "<=", ">", ">=", "==", "!="])} ${pick([small, small, small, variable, variable, () => pick(["TWO", "PICKED", "TOP"])])()}`;
  const atom = () =>
    pick([
      comparison,
      comparison,
      comparison,
      comparison,
      variable,
      () => `${pick(["", "!", "-"])}${variable()}${pick(["--", "++"])} > ${small()}`,
      () => `(${value()}) ${pick(["<", "==", ">"])} ${small()}`,
      () => pick(["next() > 0", "*p > 0", "d > 0.5", "d <= 0.5"]),
    ])();
  const test = () =>
    pick([
      atom,
      atom,
      atom,
      () => `${atom()} && ${atom()}`,
      () => `${atom()} || ${atom()}`,
      () => `!(${atom()} && ${atom()})`,
    ])();
  const simple = () =>
    pick([
      () => `${variable()}${pick(["++", "--"])};`,
      () => `${variable()}${pick(["++", "--"])};`,
      () => `${variable()} ${pick(["=", "=", "+=", "-="])} ${value()};`,
      () => `${variable()} = ${small()};`,
      () => `*p = ${small()};`,
      () => `spare = (${comparison()} ${pick(["&&", "||"])} ${pick(["a", "b"])}${pick(["++", "--"])} > 0, 1);`,
      () => pick(["bump();", "d = 1 - d;", "die();", `k = ${pick(["-1", "0", "1"])};`]),
    ])();
  const remark = () => pick(["", "", "", "", "/* note */ ", "// note\n"]);
  const traced = () => `${remark()}${simple()} ${remark()}SEE(${below(1000)}, ${variable()});`;
  const jump = (inLoop) => (inLoop ? pick(["break;", "continue;", "return a;", "goto out;"]) : "return b;");
  const selection = (depth, inLoop) => {
    const operand = pick([variable(), variable(), "next()", "next()", `${variable()}--`]);
    // A label is converted to the operand's type, where `==` would convert the operand. An `int` makes two of these one.
    const [first, second] = pick([
      ["0", "1"],
      ["0", "1"],
      ["0xffffffffUL", "0"],
      ["1", "0x100000000L"],
      ["-1", "2u"],
    ]);
    const arm = () => pick([traced, () => `${statement(depth + 1, inLoop)} break;`, () => jump(inLoop)])();
    return `switch (${operand}) {\ncase ${first}: ;${arm()}\ncase ${second}: ;${arm()}\n${below(2) ? `default: ;${arm()}` : ""}\n}`;
  };
  const block = (depth, inLoop) => Array.from({ length: 1 + below(2) }, () => statement(depth, inLoop)).join("\n");
  const loop = (depth) => {
    const choice = below(5)
      ? `if (${test()}) {\n${block(depth + 1, true)}\n} else {\n${block(depth + 1, true)}\n}`
      : selection(depth, true);
    const body = `{\nTICK();\n${choice}\n${below(2) ? statement(depth + 1, true) : ""}\n}`;
    const label = `again${labels++}`;
    return pick([
      `while (${test()}) ${body}`,
      `while (${test()}) ${body}`,
      `do ${body} while (${test()});`,
      `for (int ${pick(["a", "b"])} = ${small()}; ${comparison()}; ${variable()}++) ${body}`,
      `${label}: if (${test()}) { TICK(); ${statement(depth + 1, false)} goto ${label}; }`,
    ]);
  };
  const statement = (depth, inLoop) =>
    depth >= 3
      ? traced()
      : pick([
          traced,
          traced,
          traced,
          traced,
          () => `if (${test()}) {\n${block(depth + 1, inLoop)}\n}`,
          () => `if (${test()}) ${jump(inLoop)}`,
          () =>
            `{\n${pick(["", "", "static "])}${pick(TYPES)} ${variable()} = ${pick(["0", "1", "2"])};\n${block(depth + 1, inLoop)}\n}`,
          () => selection(depth, inLoop),
          () => `for (int i = 0; i < ${1 + below(3)}; i++) { ${traced()} ${remark()}\nSEE(0, i); }`,
          () =>
            `{\nextern int g;\nSEE(1, g);\nfor (int g = 0; g < 3; g++) if (g < ${variable()}) { TICK(); ${traced()} }\n}`,
          () => (depth < 2 ? loop(depth + 1) : traced()),
        ])();

  return `int ${name}(int a, int b, int c) {
${pick(TYPES)} u = ${pick([small(), "c"])};
int v = ${small()}, k = -1, spare = 0, *p = &${aliased};
double d = c == 2 ? 0.0 / 0.0 : c;
${loop(0)}
${below(3) ? "" : statement(0, false)}
${below(6) ? "" : `if (${comparison()}) { TICK(); v = ${name}(${pick(["a", "a - 1"])}, b, ${pick(["c", "c", "v"])}) % 5; }`}
out: return a + b + v + (int)(u % 7);
}
`;
}

export const ASSUMPTIONS = [
  "a > 0",
  "c == 1",
  "b % 3 < 1",
  "a == 2 && b > 0",
  "(a & 2) == 0",
  "a < 3u",
  "a / 2 == b || c == 0",
];

// TICK and SEE are opaque to the refiner, but unlike calls they leave aliased variables known.
// The result must be right with and without -DOTHER.
export const PRELUDE = `#include <stddef.h>
struct item { int parts[2]; };
static const int TWO = 2, SIZE = sizeof(struct item) / 4, row[4] = {2, 0, 1, -1};
#ifdef OTHER
typedef unsigned char word;
static const int PICKED = 0;
static int one(void) { return 0; }
#define TOP 1
#else
typedef short word;
static const int PICKED = 3;
static int one(void) { return 1; }
#define TOP 2
#endif
extern const int PICKED;
#ifdef __GNUC__
static void die(void) {}
#else
_Noreturn void die(void);
#endif
extern int g, next(void);
extern void bump(void);
extern unsigned long trail[2];
#define SEE(place, value) (trail[0] = trail[0] * 31 + (place) + (unsigned long)(value) * 1009)
#define TICK() do { if (++trail[1] > 12) return 0; } while (0)
`;
