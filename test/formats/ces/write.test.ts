import { expect, test } from "vitest";
import { convert, refine } from "../../../pipeline/index.js";
import { koat } from "../random-system.js";

const equations = async (rules) =>
  (await convert(koat(rules), { to: "ces" })).output.split("\n").filter((line) => line.startsWith("eq("));

test("a loop is a call that returns what it changed and what is still needed", async () => {
  const { output } = await convert(
    koat(`start(n, i, j, unused) -> outer(n, 0, j, unused)
      outer(n, i, j, unused) -> inner(n, i, i, unused) :|: i < n
      outer(n, i, j, unused) -> done(n, i, j, unused) :|: i >= n
      inner(n, i, j, unused) -{2}> inner(n, i, j + 1, unused + j) :|: j < 10
      inner(n, i, j, unused) -> outer(n, j + 1, j, unused) :|: j >= 10`),
    { to: "ces" },
  );
  expect(output.split("\n").filter(Boolean)).toEqual([
    "entry(start(N):[]).",
    "eq(start(N), 1, [outer(N, 0, Left_1), after_outer(Left_1)], []).",
    "input_output_vars(outer(N, I, Exit), [N, I], [Exit]).",
    "eq(outer(N, I, Exit), 1, [inner(I, Left_2, I_1), after_inner(Left_2, N, I_1, Exit)], [N >= I + 1]).",
    "eq(outer(N, I, Exit), 1, [], [I >= N, Exit = 1]).",
    "input_output_vars(inner(J, Exit, I_out), [J], [Exit, I_out]).",
    "eq(inner(J, Exit, I_out), 2, [inner(J + 1, Exit, I_out)], [J =< 9]).",
    "eq(inner(J, Exit, I_out), 1, [], [J >= 10, Exit = 1, I_out = J + 1]).",
    "eq(done, 0, [], []).",
    "eq(after_outer(Left), 0, [done], [Left = 1]).",
    "input_output_vars(after_inner(Left, N, I, Exit), [Left, N, I], [Exit]).",
    "eq(after_inner(Left, N, I, Exit), 0, [outer(N, I, Exit)], [Left = 1]).",
  ]);
});

test("a run that gets stuck still counts", async () => {
  const found = await equations(`start(x) -> a(x)
    a(x) -> a(x - 1) :|: x > 0
    a(x) -> b(x) :|: x < 0`);
  expect(found).toContain("eq(a(X, Exit), 0, [], [X = 0, Exit = 0]).");
  expect(found).toContain("eq(after_a(Left), 0, [], [Left = 0]).");
});

test("a guard that only some integers can meet may get stuck", async () => {
  expect(await equations("start(x) -> a(x) :|: x = 2 * k")).toContain("eq(start(X), 0, [], []).");
  expect(await equations("start(x) -> a(x) :|: k > x")).not.toContain("eq(start(X), 0, [], []).");
});

test("two calls of one loop do not share their results", async () => {
  const [first] = await equations("start(x) -> Com_2(a(x), a(x + 1))\na(x) -> a(x - 1) :|: x > 0");
  expect(first).toBe("eq(start(X), 1, [a(X, Left_1), after_a(Left_1), a(X + 1, Left_2), after_a(Left_2)], []).");
});

test("a product is an unknown value with a note, and is refused as a cost", async () => {
  const { output, diagnostics } = await refine(koat("start(x, y) -{x}> a(x * y, y)\na(x, y) -{x}> b(x, y)"), {
    to: "ces",
  });
  expect(output).toContain("eq(start(X, Y), X, [a_1(X_y)], []).");
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining("only an upper bound carries over") }]);
  await expect(equations("start(x, y) -{x * y}> a(x, y)")).rejects.toThrow("a cost that is not linear");
});
