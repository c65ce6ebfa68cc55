import { expect, test } from "vitest";
import { convert } from "../../../pipeline/index.js";

const koat = (rules) =>
  `(GOAL COMPLEXITY)\n(STARTTERM (FUNCTIONSYMBOLS s))\n(VAR x y t)\n(RULES\n${rules.join("\n")}\n)\n`;
const inBlocks = async (rules) =>
  (await convert(koat(rules), { from: "koat", to: "koat", steps: "blocks" })).output.match(/\w+\(x, y\) -.*/g);

test.each([
  [
    "costs add up, each in its own state",
    ["s(x,y) -{2}> a(x+1,y)", "a(x,y) -{x}> b(x,x*y)", "b(x,y) -> c(y,x)"],
    ["s(x, y) -{x + 4}> Com_1(c(x * y + y, x + 1))"],
  ],
  ["two inputs stay two", ["s(x,y) -> a(t,y)", "a(x,y) -> b(x,t)"], ["s(x, y) -{2}> Com_1(b(t, t_1))"]],
  [
    "a loop keeps its head",
    ["s(x,y) -> a(x,y)", "a(x,y) -> b(x-1,y) :|: x > 0", "b(x,y) -> a(x,y+1)"],
    ["s(x, y) -> Com_1(a(x, y))", "a(x, y) -{2}> Com_1(a(x - 1, y + 1)) :|: x >= 1"],
  ],
  [
    "a run that gets stuck keeps what it has cost",
    ["s(x,y) -{y}> a(x,y)", "a(x,y) -> b(x,y) :|: x > 0"],
    ["s(x, y) -{y}> Com_1(a(x, y))", "a(x, y) -> Com_1(b(x, y)) :|: x >= 1"],
  ],
  [
    "so does one that a product holds up",
    ["s(x,y) -{y}> a(x,y)", "a(x,y) -> b(x,y) :|: x*x <= 4"],
    ["s(x, y) -{y}> Com_1(a(x, y))", "a(x, y) -> Com_1(b(x, y)) :|: x * x <= 4"],
  ],
  [
    "one of two calls is not joined to its step",
    ["s(x,y) -> Com_2(a(x,y), b(x,y))", "a(x,y) -> c(y,y)"],
    ["s(x, y) -> Com_2(a(x, y), b(x, y))", "a(x, y) -> Com_1(c(y, y))"],
  ],
])("%s", async (_, rules, expected) => expect(await inBlocks(rules)).toEqual(expected));

test("squaring again and again stays small", async () => {
  const rules = Array.from({ length: 40 }, (_, index) => `${index ? `a${index}` : "s"}(x,y) -> a${index + 1}(x*x+y,y)`);
  expect((await inBlocks(rules)).join().length).toBeLessThan(4000);
});

test("its has blocks unless statements are asked for, and formats without steps take neither", async () => {
  const text = "void f(int x) { while (x > 0) { x--; x--; x++; } }";
  const count = async (options) =>
    (await convert(text, { to: "its", ...options })).output.match(/\(cfg_trans2 pc\^0/g).length;
  expect([await count({}), await count({ steps: "statements" })]).toEqual([3, 7]);
  await expect(convert(text, { to: "chc", steps: "blocks" })).rejects.toThrow("--steps is for");
});
