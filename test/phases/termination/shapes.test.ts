import { expect, test } from "vitest";
import { refine, terminate } from "../../../pipeline/index.js";

const inFunction = (body) => `int next(void);\nvoid f(int x, int y, int z) {\n${body}\n}\n`;
const bodyOf = (text) =>
  text
    .replace(/^[^{]*\{|\}\s*$/g, "")
    .replace(/\s+/g, " ")
    .trim();
const forTermination = (body, options = {}) =>
  refine(inFunction(body), { for: "termination", check: true, ...options });

test.each([
  [
    "a direction of change",
    "while (x > 0) { x += y; y--; }",
    "while (x > 0 && y >= 0) { x += y; y--; } while (x > 0 && y < 0) { x += y; y--; }",
  ],
  [
    "a test that is constant",
    "if (y != 0) while (x < 9 && z < 9) { x += y; z -= y; }",
    "if (y != 0) { if (y >= 0) { while (x < 9 && z < 9) { x += y; z -= y; } } else { while (x < 9 && z < 9) { x += y; z -= y; } } }",
  ],
  ["a first round", "while (x < y) { x++; y = z; }", "if (x < y) { x++; y = z; while (x < y) { x++; y = z; } }"],
  [
    "a reset",
    "while (x > 0) { if (y > 0) y--; else { x--; y = next(); } }",
    "while (x > 0) { while (y > 0) { y--; } x--; y = next(); }",
  ],
  [
    "a reset that an input chooses",
    "while (x > 0 && y > 0) { if (next()) { x--; y = next(); } else y--; }",
    "while (x > 0 && y > 0) { while (y > 0 && !next()) { y--; } if (y <= 0) break; x--; y = next(); }",
  ],
  [
    "the same in a for",
    "for (z = 0; x > 0 && y > 0; z++) { if (next()) { x--; y = next(); } else y--; }",
    "for (z = 0; x > 0 && y > 0; z++) { for (; y > 0 && !next(); z++) { y--; } if (y <= 0) break; x--; y = next(); }",
  ],
  [
    "a reset behind a statement",
    "while (x > 0 && y > 0) { z = next(); if (z) { x--; y = next(); } else y--; }",
    "while (x > 0 && y > 0) { while (y > 0) { z = next(); if (z) { x--; y = next(); break; } else y--; } if (x <= 0 || y <= 0) break; }",
  ],
  [
    "a reset before a statement",
    "while (x > 0 && y > 0) { if (next()) { x--; y = next(); } y--; }",
    "while (x > 0 && y > 0) { int cfr_again = 0; while (y > 0) { if (next()) { x--; y = next(); cfr_again = 1; } y--; if (cfr_again) break; } if (!cfr_again) break; }",
  ],
  [
    "a break behind a reset",
    "while (x > 0 && y > 0) { if (next()) { x--; y = next(); } y--; if (y == 3) break; }",
    "int cfr_ended = 0; while (x > 0 && y > 0) { int cfr_again = 0; while (y > 0) { if (next()) { x--; y = next(); cfr_again = 1; } y--; if (y == 3) { cfr_ended = 1; break; } if (cfr_again) break; } if (cfr_ended || !cfr_again) break; }",
  ],
  [
    "a reset that continues",
    "while (x > 0 && y > 0) { if (next()) { x--; y = next(); continue; } y--; }",
    "while (x > 0 && y > 0) { while (y > 0) { if (next()) { x--; y = next(); break; } y--; } if (x <= 0 || y <= 0) break; }",
  ],
  [
    "an unsigned counter",
    "unsigned u = y; while (x > 0) { if (u > 0) u--; else { x--; u = next(); } }",
    "unsigned u = y; while (x > 0) { while (u > 0) { u--; } x--; u = next(); }",
  ],
  [
    "a name that a flag would take",
    "int cfr_again = x; while (cfr_again > 0 && y > 0) { if (next()) { cfr_again--; y = next(); } y--; }",
    "int cfr_again = x; while (cfr_again > 0 && y > 0) { int cfr_again2 = 0; while (y > 0) { if (next()) { cfr_again--; y = next(); cfr_again2 = 1; } y--; if (cfr_again2) break; } if (!cfr_again2) break; }",
  ],
  [
    "a comment behind the loop",
    "do { x += y; y--; } while (x > 0); /* done */",
    "x += y; y--; while (x > 0 && y >= 0) { x += y; y--; } while (x > 0 && y < 0) { x += y; y--; } /* done */",
  ],
  [
    "two rounds at a time",
    "while (x > 0) { x += y; y = z; z = -z - 1; }",
    "while (x > 0) { x += y; y = z; z = -z - 1; if (x <= 0) break; x += y; y = z; z = -z - 1; }",
  ],
  [
    "a break at the start",
    "while (1) { if (x <= 0) break; x += y; y--; }",
    "while (y >= 0) { if (x <= 0) break; x += y; y--; } if (y < 0) { while (1) { if (x <= 0) break; x += y; y--; } }",
  ],
  [
    "a break at the end",
    "for (;;) { x += y; y--; if (x <= 0) break; }",
    "for (; (long long)x + y > 0 && y > 0;) { x += y; y--; } for (; (long long)x + y > 0 && y <= 0;) { x += y; y--; } x += y; y--;",
  ],
  [
    "a do",
    "do { x += y; y--; } while (x > 0);",
    "x += y; y--; while (x > 0 && y >= 0) { x += y; y--; } while (x > 0 && y < 0) { x += y; y--; }",
  ],
  [
    "a condition with a side effect",
    "while (x > 0 && next()) { x += y; y--; }",
    "while (y >= 0 && x > 0 && next()) { x += y; y--; } if (y < 0) { while (x > 0 && next()) { x += y; y--; } }",
  ],
  [
    "an inner loop",
    "for (; z > 0; z--) { x = z; while (x > 0) { x += y; y--; } }",
    "for (; z > 0; z--) { x = z; while (y >= 0) { x += y; y--; } while (x > 0) { x += y; y--; } }",
  ],
])("%s: %s", async (_, body, expected) => {
  const { output, functions } = await forTermination(body);
  expect(bodyOf(output)).toBe(expected);
  expect(functions[0].open).toEqual([]);
  expect((await terminate(output, { refine: false, ranking: "linear" })).verdict).toBe("YES");
});

test.each([
  "while (x > 0) { if (y > 0) x -= 2; else x--; }",
  "for (x = 0; x < z; x++) for (y = 0; y < x; y++) next();",
  "do { y++; } while (--x > 0);",
  "y = 0; while (x > 0) { if (y) x--; y = !y; }",
])("a loop with a linear function stays: %s", async (body) => {
  const { output, functions } = await forTermination(body);
  expect([output, functions[0].status, functions[0].open]).toEqual([inFunction(body), "unchanged", []]);
});

test("a loop without a function is refined for reading, and named", async () => {
  const body = "while (x > 0) x--;\nwhile (next()) { if (z) x++; else y++; }";
  const { output, functions } = await forTermination(body);
  expect(output).toBe((await refine(inFunction(body))).output);
  expect(functions[0]).toMatchObject({ status: "refined", open: [{ line: 4 }] });
  expect(functions[0].summary).toContain("no linear ranking function for the loop at line 4");
});

test("a condition's last side effect is not lost", async () => {
  const body = "while (z = next(), x > 0) { if (y > 0) y--; else { x--; y = z; } }";
  expect((await forTermination(body)).output).not.toContain("while (x > 0) {");
});

test("a split whose text proves nothing is taken back", async () => {
  const body = "while (x > 0 && y > 0) { if (next()) { x--; y = next(); } y--; for (z = 0; z < 2; z++) next(); }";
  expect((await forTermination(body)).output).toBe(inFunction(body));
});

test("no test is asked that could overflow in the widest type", async () => {
  const text = "void f(long x, long y) { for (;;) { x += y; y--; if (x <= 0) break; } }";
  expect((await refine(text, { for: "termination" })).output).not.toMatch(/x \+ y|\(long long\)/);
});

test("C89 has no long long, and unbounded integers need no cast", async () => {
  const body = "for (;;) { x += y; y--; if (x <= 0) break; }";
  expect((await forTermination(body, { std: "c89" })).output).toContain("(long)x + y > 0");
  expect((await forTermination(body, { dataModel: "unbounded" })).output).toContain("(; x + y > 0");
});

test("the growth budget and the user's properties count", async () => {
  const body = "while (x > 0) { x += y; y += z; z--; }";
  expect((await forTermination(body, { maxGrowth: 2 })).functions[0].open).toEqual([{ line: 3 }]);
  const own = await forTermination("while (x > 0) { x += y; y--; }", { generate: "none", property: ["y > -5"] });
  expect(own.output).toContain("while (x > 0 && y >= -4)");
});

test("the aim goes with no other choice of splits", async () => {
  await expect(forTermination("", { splits: "all" })).rejects.toThrow("chooses its own splits");
  await expect(forTermination("", { for: "speed" })).rejects.toThrow("for must be reading or termination");
});
