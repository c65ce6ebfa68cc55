import { expect, test } from "vitest";
import { refine } from "../../pipeline/index.js";
import { behaviourOf, hasCompiler } from "../compiler.js";

const loop = (body) =>
  `int first = 1, s = 0; while (a-- > 0) { ${body} if (first) { s += 5; s *= 3; s -= c; s += a; } first = 0; s += b; } return s * 7 + b;`;

const BODIES = [
  loop("int t = b, b = t + 1;"),
  loop("s += b; char b = 2; s += sizeof b;"),
  loop("static int calls; s += ++calls;"),
  loop("int row[a + 1]; row[a] = c; s += row[a];"),
  loop("const int step[2] = {a, c}; s += step[1];"),
  loop("int t = c, *p = &t; b += *p;"),
  loop("switch (first) { case 1: s++; __attribute__((fallthrough)); default: s *= 2; }"),
  "if (a > 0) if (b > 0) c++; else if (a > -1) { if (c) c = 9; } else c = 4; else c = 7; return c;",
];

test.skipIf(!hasCompiler).each(["paying", "all"])(
  "moved declarations keep their meaning with %s splits",
  async (splits) => {
    const names = BODIES.map((_, index) => `f${index}`);
    const text = BODIES.map((body, index) => `int ${names[index]}(int a, int b, int c) { ${body} }\n`).join("");
    const { output, functions } = await refine(text, { splits });
    expect(behaviourOf(output, names)).toEqual(behaviourOf(text, names));
    expect(functions.filter((report) => report.status === "refined").length).toBeGreaterThan(3);
  },
);
