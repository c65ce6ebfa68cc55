import { describe, expect, test } from "vitest";
import { convert, properties, refine, specialise, terminate, verify } from "../../pipeline/index.js";
import { MAX_INPUT_CHARACTERS } from "../../syntax/input.js";
import { koat } from "./random-system.js";

const FORMATS = ["chc", "smt2", "koat", "ari", "its", "c-integer"] as const;
const ending = async (text, options = {}) => (await terminate(text, options)).verdict;
const safety = async (text, options = {}) => (await verify(text, options)).verdict;
const notesOf = async (result) => (await result).diagnostics.map(({ message }) => message);

async function expectEverywhere(text, options, verdict) {
  expect(await ending(text, options)).toBe(verdict);
  for (const to of FORMATS) {
    for (const command of [convert, refine])
      expect(await ending((await command(text, { ...options, to })).output), `${command.name} ${to}`).toBe(verdict);
  }
}

describe("the entry", () => {
  test.each([
    ["is not the first rule's", koat("loop(x) -> loop(x - 1) :|: x != 0\nstart(x) -> loop(x) :|: x >= 0"), []],
    ["has no rule", koat("loop(x) -> loop(x)"), []],
    ["is not false", "false :- q.\nq :- q.\np(X) :- X > 0, p(X - 1).", ["p(X)"]],
    ["has a constraint, and is called", "p(X) :- X =\\= 0, p(X - 1).", ["p(X) :- X >= 0"]],
    ["has a constraint with a gap", "p(X) :- X = 2, p(X).", ["p(X) :- X = 1 ; X = 3"]],
    ["has other variables", "p(X) :- X = 2, p(X).", ["p(X) :- X = 3*A + B, B >= 0, B =< 1"]],
  ])("is kept where it %s", (_, text, entry) => expectEverywhere(text, { entry }, "YES"));

  test("is kept where there are two", () => expectEverywhere("p.\nq :- q.", { entry: ["p", "q"] }, "NO"));

  test("comes first in Prolog syntax, for other tools", async () => {
    const { output } = await convert(koat("loop(x) -> loop(x)\nstart(x) -> loop(x)"), { to: "chc" });
    expect(output).toBe("start(X) :- loop(X).\nloop(X) :- loop(X).\n");
  });

  test("gets a note where only a comment holds its constraint, or where false has to give way", async () => {
    const text = "p(X) :- p(X - 1).";
    expect(await notesOf(convert(text, { to: "chc", entry: ["p(X) :- X > 0"] }))).toEqual([
      expect.stringContaining("other tools do not see it"),
    ]);
    expect(await notesOf(convert(`${text}\nfalse.`, { to: "chc", entry: ["p(X)"] }))).toEqual([
      expect.stringContaining("written under another name"),
    ]);
  });

  test.each([
    ["p(X) :- X = 3*A + B, B >= 0, B =< 1", "safe"],
    ["p(X) :- X = 3*A + B, B >= 0, B =< 2", "unsafe"],
    ["p(X) :- 3*A >= X - 1, 3*A =< X", "safe"],
    ["p(X) :- X // 2 = 0", "safe"],
    ["p(X) :- \\+ X = 2*A", "safe"],
    ["false :- 0 = 1", "safe"],
  ])("%s is read exactly", async (entry, verdict) => {
    expect(await safety("p(2).\nfalse :- p(_).", { entry: [entry] })).toBe(verdict);
  });

  test.each([
    ["p(X) :- X = 1009*A + 1013*B, A >= 0, B >= 0", /^--entry:1:1: error: this cannot be said exactly/],
    ["p(X) :- \\+ X = A*A", /^--entry:1:1: error: this cannot be said exactly/],
    ["p(X) :- X = A*A", /must be linear/],
    ["% nothing.", /expected an entry/],
  ])("%s is refused", async (entry, message) => {
    await expect(convert("p(2).", { to: "chc", entry: [entry] })).rejects.toThrow(message);
  });

  test("in a comment is checked, and gives way to --entry and to a query that was added", async () => {
    await expect(ending("p.\n% unbraid: entry q(X).")).rejects.toThrow(/2:18: error: the program has no predicate q/);
    const text = "% unbraid: entry q.\np.\nq :- q.";
    expect([await ending(text), await ending(text, { entry: ["p"] })]).toEqual(["NO", "YES"]);
    expect(await safety((await refine(`${text}\nfalse :- p.`)).output)).toBe("unsafe");
  });

  test("a property with other variables is read exactly too", async () => {
    const { output } = await properties("p(2).", { props: "p(X) :- 3*A >= X - 1, 3*A =< X, X >= 0, X =< 4." });
    expect(output).toMatch(/A>=0, A=<4, \(.* mod 3=0 ; .* mod 3=0\)/);
  });
});

test("the theory is kept, and --theory overrides it", async () => {
  const text = `(declare-fun p (Real) Bool)
    (assert (forall ((x Real)) (=> (and (> x 0.0) (< x 1.0)) (p x))))
    (assert (forall ((x Real)) (=> (p x) false)))`;
  for (const command of [convert, refine, specialise]) {
    const { output } = await command(text, { to: "chc" });
    expect([await safety(output), await safety(output, { theory: "int" })]).toEqual(["unsafe", "safe"]);
    expect(await safety(`\ufeff${output.replaceAll("\n", "\r\n")}`)).toBe("unsafe");
  }
});

test("a note says that a file for CLP(Q) is read over the integers", async () => {
  const text = ":- use_module(library(clpq)).\np(X) :- {X > 0, X < 1}.";
  expect(await notesOf(convert(text, { to: "chc" }))).toEqual([expect.stringContaining("--theory real")]);
  expect(await notesOf(convert(text, { to: "chc", theory: "int" }))).toEqual([]);
});

describe("the calls of one step", () => {
  const independent = koat("start(x) -> Com_2(done(x), spin(x))\nspin(x) -> spin(x)");

  test("are independent in Com_2", () => expectEverywhere(independent, {}, "NO"));

  test("stay independent under each unfolding rule", async () => {
    for (const unfold of ["branch", "determinate"])
      expect(await ending((await specialise(independent, { unfold })).output)).toBe("NO");
  });

  test("wait for each other in clauses, and a note says that koat loses that", async () => {
    const text = "start :- never, spin.\nnever :- 0 = 1.\nspin :- spin.";
    for (const to of ["chc", "smt2"]) expect(await ending((await convert(text, { to })).output)).toBe("YES");
    expect(await notesOf(convert(text, { to: "koat" }))).toEqual([expect.stringContaining("only a YES")]);
  });

  test("a call of C that returns does not hide the endless loop after it", async () => {
    const text = "int f(int n) { if (n > 0) return f(n - 1); return 0; }\nint main(void) { f(3); for (;;) ; }";
    expect(await ending((await convert(text, { to: "koat" })).output)).toBe("NO");
  });
});

describe("Prolog syntax", () => {
  test.each([
    ["X = 4, \\+ (Y = 2, X = 2*Y)", "safe"],
    ["X = 5, \\+ X = 2*_", "unsafe"],
    ["X = 4, \\+ Y > X", "safe"],
    ["X = 4, Y = 3, \\+ Y > X", "unsafe"],
    ["X = 4, \\+ X = 3*Y, \\+ X = 2*Y", "safe"],
    ["X = 4, (Y = 1, X < 0 ; \\+ Y = 2)", "safe"],
    ["X = 4, \\+ (Y > 0, Y < X, \\+ Y = 2*_, Y > 3)", "unsafe"],
    ["X = 4, \\+ X = abs(Y)", "safe"],
    ["X = 4, \\+ X = Y*Y", "unknown"],
  ])("a variable that is new in a negation is local to it: %s", async (body, verdict) => {
    expect(await safety(`p(X) :- ${body}.\nfalse :- p(_).`)).toBe(verdict);
  });

  test("a variable that gets its value after the negation is refused", async () => {
    await expect(safety("false :- \\+ Y = 2, Y = 3.")).rejects.toThrow(/1:20: error: Y has no value yet/);
  });

  test.each(["true()", "not(x)", "is(x, y)", "false()"])("a location %s stays one", async (location) => {
    const [entered, skipped] = ["x = x", "x > x"].map((guard) =>
      koat(`start(x, y) -> ${location} :|: ${guard}\n${location} -> ${location}`),
    );
    for (const to of ["chc", "smt2"]) {
      expect(await ending((await convert(entered, { to })).output)).toBe("NO");
      expect(await ending((await convert(skipped, { to })).output)).toBe("YES");
    }
  });

  test.each([
    ["void spin(void) { for (;;) ; }\nint main(void) { spin(); }", "no verdict carries over"],
    ["int main(void) { float a[1] = {0}; while (a[0]) ; }", "over-approximated"],
  ])("says what the steps of %j lose", async (text, note) => {
    for (const command of [convert, refine])
      expect(await notesOf(command(text, { to: "chc", function: "main" }))).toEqual([expect.stringContaining(note)]);
  });
});

describe("the size limit", () => {
  const padding = " ".repeat(9 * 1024 * 1024);

  test.each(["chc", "smt2", "koat", "ari", "its"])("of %s is above that of C", async (to) => {
    const { output } = await convert("p(X) :- X > 0, p(X - 1).", { to });
    expect((await convert(output + padding, { to: "chc" })).output).toMatch(/X>=1/);
  });

  test("is named where a file is over it", async () => {
    await expect(convert(`int x;${padding}`, { to: "chc" })).rejects.toThrow("8 MiB for C");
    await expect(convert("p.".padEnd(MAX_INPUT_CHARACTERS + 1), { to: "chc" })).rejects.toThrow("128 MiB");
  });
});

test("in Prolog, a sign belongs to the number that it touches", async () => {
  expect((await verify("false :- -2^2 =:= 4, - 2^2 =:= -4, 1 -2^2 =:= -3.")).verdict).toBe("unsafe");
});

test.each([
  ["Y >= 0", [expect.stringContaining("a divisor may be zero")]],
  ["Y > 0", []],
])("a division where %s, in SMT-LIB", async (guard, notes) => {
  expect(await notesOf(convert(`false :- ${guard}, 5 is X // Y.`, { to: "smt2" }))).toEqual(notes);
});
