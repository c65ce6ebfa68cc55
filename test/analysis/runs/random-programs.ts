import { chooser } from "../../chooser.js";

/**
 * A function `f(a, b)` of everyday C: library calls, unknown values, operators on two variables, `({ })`, calls under `&&`, long
 * loops and many flags. With `hasInputs`, it also calls `any()`, which is only declared.
 */
export function randomEverydayProgram(seed, hasInputs) {
  const { below, pick } = chooser(seed + 1000);
  const flags = Array.from({ length: seed % 3 === 0 ? 12 : 0 }, (_, index) => `flag${index}`);
  const name = () => pick(["a", "b", "x", "x", "y", "g"]);
  const small = () => pick(["0", "1", "2", "3", "5", "-1", "limit"]);
  const unknown = () =>
    pick(["rand() % 4", "(rand() & 1) + 1", "toupper(x & 63)", "(int)(real * 2)", "table[b & 3]", "sensor"]);
  const value = () =>
    pick([
      small,
      name,
      () => `${name()} ${pick(["+", "-"])} ${small()}`,
      () => `${name()} ${pick(["&", "|", "^"])} ${name()}`,
      () => `${name()} ${pick(["&", "|", "^", "%", "/", "*", ">>"])} width`,
      () => `(int)((unsigned)${name()} ${pick(["<<", ">>"])} (${name()} & 3)) % 100`,
      () => `(1 << (${name()} & 7))`,
      () => `(${name()} ? 12 / ${name()} : 0)`,
      () => `abs(${name()})`,
      () => `({ int t = ${name()}; if (t < 0) t = ${small()}; else g++; t; })`,
      () => `(${name()} > 0 ${pick(["&&", "||"])} count(${small()}))`,
      () => `(count(1) ${pick(["&&", "||"])} checked(${pick(["a", "b", "x"])}))`,
      unknown,
      () => (hasInputs ? "any() % 5" : small()),
    ])();
  const test = () =>
    `${pick(["a", "b", "x", "y"])} ${pick(["<", "<=", "==", "!=", ">", ">="])} (${below(2) ? small() : value()})`;
  const block = (depth) => Array.from({ length: 1 + below(2) }, () => statement(depth)).join("\n");
  const simple = [
    () => `${name()} = ${value()};`,
    () => `${pick(["x", "y"])} = ${value()};`,
    () => `${name()}${pick(["++", "--"])};`,
    () => pick(['printf("%d", g);', 'puts("");', "touch();", "table[a & 3] = x;"]),
    () => `assert(${test()} || ${test()});`,
    () => `if (${unknown()} > 1) ${name()} = ${small()};`,
    () => (flags.length > 0 ? `if (${pick(flags)}) ${pick([...flags, "x", "y"])} = ${small()};` : "y++;"),
  ];
  const statement = (depth) =>
    pick([
      ...simple,
      ...(depth === 0
        ? []
        : [
            () => `if (${test()}) {\n${block(depth - 1)}\n} else {\n${block(depth - 1)}\n}`,
            () => `if (${test()}) ${pick(["return", "__VERIFIER_assume(x)"])};`,
            () => `while (${test()}) {\n${block(depth - 1)}\n}`,
            () => `{ int n = ${pick(["a", "b"])} % 8; while (n > 0) { n--;\n${block(depth - 1)}\n} }`,
          ]),
    ])();
  const round = pick([
    "x += 2;",
    "x++; y -= 3;",
    "if (i % 3) x++;",
    "if (i < 500) x++; else y++;",
    "x = (x + 1) & 255;",
    "y = 7;",
  ]);
  const long = `{ int i = 0; while (i < ${pick([100, 999, 5000])}) { ${round} i++; } }`;
  return `int any(void); void touch(void); int rand(void); int toupper(int); int abs(int); int puts(const char *);
int printf(const char *, ...);
int g, table[4]; double real; volatile int sensor;
static int limit = 4;
static int count(int n) { g++; return n; }
static int checked(int n) { assert(n != 4); return n; }
void f(int a, int b) {
int x = 0, y = 1, width = a > 0 ? 3 : 5;
${flags.map((flag, index) => `int ${flag} = ${pick(["a", "b"])} > ${(index % 5) - 2};`).join("\n")}
g = 0; table[0] = table[1] = table[2] = table[3] = rand() % 3;
${block(2)}
${seed % 4 === 1 ? long : ""}
${block(2)}
${flags.map((flag) => `if (${flag}) y += ${below(3)};`).join("\n")}
assert(${test()}${below(2) ? ` || ${test()}` : ""});
}
`;
}
