/** A seeded C function `f(int a, int b, int c)` that reports what it does through `see`. It needs the prelude below. */
export function randomFunction(seed, name) {
  let state = seed * 7919 + 17;
  const below = (limit) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
  const pick = (options) => options[below(options.length)];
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
    ])();
  const comparison = () =>
    `${variable()} ${pick(["<", "<=", ">", ">=", "==", "!="])} ${pick([small, small, variable])()}`;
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
      () => pick(["bump();", "d = 1 - d;"]),
    ])();
  const traced = () => `${simple()} SEE(${below(1000)}, ${variable()});`;
  const block = (depth, inLoop) => Array.from({ length: 1 + below(2) }, () => statement(depth, inLoop)).join("\n");
  const loop = (depth) => {
    const body = `{\nTICK();\nif (${test()}) {\n${block(depth + 1, true)}\n} else {\n${block(depth + 1, true)}\n}\n${below(2) ? statement(depth + 1, true) : ""}\n}`;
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
          () => `if (${test()}) ${inLoop ? pick(["break;", "continue;", "return a;", "goto out;"]) : "return b;"}`,
          () =>
            `{\n${pick(["", "", "static "])}${pick(TYPES)} ${variable()} = ${pick(["0", "1", "2"])};\n${block(depth + 1, inLoop)}\n}`,
          () =>
            `switch (${pick([variable(), "next()"])}) {\ncase 0: ${traced()}\ncase 1: ${statement(depth + 1, inLoop)} break;\ndefault: ${traced()}\n}`,
          () => (depth < 2 ? loop(depth + 1) : traced()),
        ])();

  return `int ${name}(int a, int b, int c) {
${pick(TYPES)} u = ${pick([small(), "c"])};
int v = ${small()}, spare = 0, *p = &${aliased};
double d = c == 2 ? 0.0 / 0.0 : c;
${loop(0)}
${below(3) ? "" : statement(0, false)}
out: return a + b + v + (int)(u % 7);
}
`;
}

// TICK and SEE are opaque to the refiner, but unlike calls they leave aliased variables known.
export const PRELUDE = `extern int g, next(void);
extern void bump(void);
extern unsigned long trail[2];
#define SEE(place, value) (trail[0] = trail[0] * 31 + (place) + (unsigned long)(value) * 1009)
#define TICK() do { if (++trail[1] > 12) return 0; } while (0)
`;
