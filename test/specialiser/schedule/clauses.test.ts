import { describe, expect, test } from "vitest";
import { convert, refine, terminate } from "../../../pipeline/index.js";

const inMain = (body) => `int __VERIFIER_nondet_int(void);
int main(void) {
  int x = __VERIFIER_nondet_int(), y = __VERIFIER_nondet_int();
  ${body.replaceAll("?", "__VERIFIER_nondet_int()")}
  return 0;
}`;
const koat = (rules) => `(GOAL COMPLEXITY)\n(STARTTERM (FUNCTIONSYMBOLS s))\n(VAR x y t)\n(RULES\n${rules}\n)\n`;
const isLinear = async (text, from) =>
  (await terminate(text, { from, refine: false, ranking: "linear", dataModel: from === "c" ? "unbounded" : undefined }))
    .verdict === "YES";

describe.each([
  "while (x > 0) { x = x + y; y = y - 1; }",
  "while (x > 0 && y > 0) { if (? != 0) { x = x - 1; y = ?; } else { y = y - 1; } }",
  "while (x > 0) { x = -2 * x + 10; }",
  "while (x > 0 && y > 0 && x != y) { if (x < y) { x = x - 1; y = ?; } else { y = y - 1; x = ?; } }",
])("%s", (body) => {
  test.each(["koat", "ari", "its"])("has linear functions as %s only with the aim", async (to) => {
    const { output, functions, diagnostics } = await refine(inMain(body), { to, for: "termination", check: true });
    expect([functions[0].open, diagnostics]).toEqual([[], []]);
    expect([await isLinear((await convert(inMain(body), { to })).output, to), await isLinear(output, to)]).toEqual([
      false,
      true,
    ]);
  });
});

test("c-integer is the refined C, without its casts", async () => {
  const text = inMain("for (;;) { x = x + y; y = y - 1; if (x <= 0) break; }");
  const { output } = await refine(text, { to: "c-integer", for: "termination" });
  expect(output).toContain("while (x + y > 0 && y > 0)");
  expect(await isLinear(output, "c")).toBe(true);
});

test("the head of a new loop is the only new step, and costs nothing", async () => {
  const text = koat("s(x,y) -> f(x,y)\nf(x,y) -{3}> f(x-1,t) :|: x > 0\nf(x,y) -{5}> f(x,y-1) :|: x > 0 && y > 0");
  const { output } = await refine(text, { from: "koat", for: "termination", check: true });
  expect(new Set(output.match(/-\{\d+\}>/g))).toEqual(new Set(["-{0}>", "-{3}>", "-{5}>"]));
  expect(output.match(/.*-\{0\}>.*/g)).toEqual([expect.stringMatching(/Com_1\(f_\d\(x, y\)\)/)]);
  expect((await terminate(text, { from: "koat" })).output).toMatch(
    /^YES\nnew loop around f\(x,y\).*: ranking function x\nf/,
  );
});

test("an entry that is a loop's head, and recursion with two calls", async () => {
  for (const text of [
    "p(X,Y) :- X > 0, A = X + Y, B = Y - 1, p(A,B).\np(X,Y) :- X =< 0.",
    "p(X,Y) :- X > 0, A = X + Y, B = Y - 1, p(A,B), p(A,B).\np(X,Y) :- X =< 0.",
  ]) {
    const { output, functions } = await refine(text, { from: "chc", for: "termination", check: true });
    expect([functions[0].open, await isLinear(text, "chc"), await isLinear(output, "chc")]).toEqual([[], false, true]);
  }
});

test("an open loop is named and split as for reading, beside one that gets its functions", async () => {
  const text = inMain(
    "while (x > 0) { x = x + y; y = y - 1; }\ny = ?;\nwhile (? > 0) { if (y > 0) x = x + 1; else x = x - 1; }",
  );
  const { output, functions } = await refine(text, { to: "koat", for: "termination", check: true });
  expect(functions[0].open).toEqual([{ line: 6 }]);
  const headsOf = (name) => new Set(output.match(new RegExp(`^  ${name}_\\d+`, "gm"))).size;
  expect(Math.min(headsOf("while0"), headsOf("while1"))).toBeGreaterThanOrEqual(2);
  expect((await terminate(output, { from: "koat" })).verdict).toBe("NO");
});
