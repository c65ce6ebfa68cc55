import { describe, expect, test } from "vitest";
import { convert, refine, terminate } from "../../pipeline/index.js";
import { readProgram } from "../../pipeline/input/read.js";
import { koat } from "./random-system.js";
import { stepsFrom, worstCost } from "./runs.mjs";

const read = async (text) => (await readProgram(text, {}, "termination")).program;
const written = async (text, to) => (await convert(text, { to })).output;
const notesOf = async (text, to) => (await convert(text, { to })).diagnostics.map(({ message }) => message);

describe("koat", () => {
  test.each([
    ["start(x) -2> a(x)", 2],
    ["start(x) -x * x + 1> a(x)", 10],
    ["start(x!1) -> a(x!1 - 1)\na(!y) -!y> b(!y)", 3],
    ["start(x) -> a(x) :|: x!=3", 0],
    ["start(x!) -> a(x!) :|: x! = 3 && x!!=4", 1],
    ["start(x) -> a(x) :|: x =< 3 && x => 3", 1],
  ])("reads %j", async (rules, cost) => {
    expect(worstCost(await read(koat(rules)), [3])).toBe(cost);
  });

  test.each([
    [koat("start(x!) -> a(x!) :|: x!=3", "x!"), "5:25: error: this could be 'x! =' or 'x !='"],
    [koat("start(x) -> a(x + UNIFORM(0, 1))"), "5:19: error: only integers are supported"],
    [koat("start(x) -> a(x) :+: b(x)"), "5:18: error: only integers are supported"],
    [koat("\x1b[0mstart(x) -> a(x)"), "5:1: error: the koat format has no U+001B"],
    [koat("start(x) -2 a(x)"), "5:13: error: expected >"],
  ])("refuses bad input %#", async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  test("avoids KoAT2's words and its own variables", async () => {
    const text = "void f(int inf, int log, int UNIFORM, int Arg_0, int Temp_Int_x) { while (inf < log) inf++; }";
    for (const output of [await written(text, "koat"), await written("inf(X) :- log(X).\nlog(X) :- inf(X).", "koat")])
      expect(output).not.toMatch(/\b(inf|log|UNIFORM|Arg_\w*|Temp_Int_\w*)\b/);
  });

  test("keeps both costs, in their order", async () => {
    const text = koat("start(x, y) -{x, 1}> a(x, y)\na(x, y) -{1, t}> b(x, y) :|: t = y + 2");
    for (const { output, diagnostics } of [await refine(text), await convert(text, { to: "koat" })]) {
      expect(output.match(/-\{.*\}>/g)).toEqual(["-{x, 1}>", "-{1, y + 2}>"]);
      expect(diagnostics).toEqual([]);
    }
  });

  test("a format with one cost gets the greater of the two", async () => {
    const text = koat("start(x, y) -{x, y}> a(x, y)");
    const program = await read(await written(text, "ari"));
    expect([worstCost(program, [5, 2]), worstCost(program, [2, 7])]).toEqual([5, 7]);
    expect(await written(koat("start(x) -{x, 1}> a(x) :|: x > 0"), "ces")).toMatch(/^eq\(start\(X\), X, /m);
    expect(await notesOf(text, "ces")).toEqual([expect.stringContaining("gets the greater")]);
  });

  test.each(["its", "c-integer", "chc", "smt2"])("a note says that %s has no costs", async (to) => {
    expect(await notesOf(koat("start(x) -{x, 1}> a(x)"), to)).toContain(`${to} has no costs, so they are left out`);
  });

  test("a note says that KoAT2 does not take recursion", async () => {
    const rules = (second) => koat(`start(x) -> f(x)\nf(x) -> Com_2(f(x - 1), ${second}(x - 2)) :|: x > 0`);
    expect(await notesOf(rules("f"), "koat")).toEqual([expect.stringContaining("KoAT2 does not take recursion")]);
    expect(await notesOf(rules("done"), "koat")).toEqual([]);
  });
});

describe("ari", () => {
  const ari = (attributes, next = "(- x 1)") =>
    `(format LCTRS) (theory Ints) (fun f (-> Int Int)) (entrypoint f)\n(rule (f x) (f ${next}) ${attributes})`;

  test.each([
    [":guard (and (= y z) (> x 2)) :var (y Int) :var (z Int)", [3, 4, 5, 6]],
    [":guard (distinct a b c) :var (a Bool)", []],
    [":guard (distinct a b c)", [0, 1, 2, 3, 4, 5, 6]],
    [":guard (and (= b c) (= c (> x 3)) (not b))", [0, 1, 2, 3]],
    [":guard (let ((d b)) (and d (= b (< x 2))))", [0, 1]],
    [":guard (and b (exists ((b Int)) (= x (+ b b))))", [0, 2, 4, 6]],
    [":guard ((_ divisible 3) x)", [0, 3, 6]],
    [":guard (not (exists ((y Int)) (= x (* 3 y))))", [1, 2, 4, 5]],
    [":guard (forall ((y Int)) (=> (< 0 y 4) (distinct x y)))", [0, 4, 5, 6]],
    [":guard (> (** x 2) 16)", [5, 6]],
    [":guard (= (^ x 3) (exp 2 3))", [2]],
  ])("%s", async (attributes, enabled) => {
    for (const text of [ari(attributes), (await refine(ari(attributes), { to: "chc" })).output]) {
      const program = await read(text);
      const steps = (x) => stepsFrom(program, "f", [BigInt(x)], 6).length;
      expect([0, 1, 2, 3, 4, 5, 6].filter(steps)).toEqual(enabled);
    }
  });

  test("a Bool variable may choose an argument", async () => {
    expect((await terminate(ari(":guard (> x 0)", "(ite b (- x 1) (- x 2))"))).verdict).toBe("YES");
  });

  test("a power with a variable exponent is unknown, which allows a YES but no NO", async () => {
    expect((await terminate(ari(":guard (and (> x 0) (> (** 2 x) 4))"))).verdict).toBe("YES");
    const never = ari(":guard (and (> x 0) (< (** 2 x) 0))", "x");
    expect((await terminate(never)).verdict).toBe("MAYBE");
    expect(await notesOf(never, "ari")).toEqual([expect.stringContaining("only a YES")]);
  });

  test("keeps :cost, also where it has a variable of the guard", async () => {
    const text = ari(":guard (and (> x 0) (<= 0 k 2)) :cost (+ x k)");
    for (const output of [(await refine(text)).output, await written(await written(text, "koat"), "ari")])
      expect(worstCost(await read(output), [2])).toBe(1 + 4 + 3);
    expect(await notesOf(text, "ari")).toEqual([]);
  });

  test.each([
    [ari("", "(/ x 2)"), "2:17: error: integers have no /"],
    [ari(":guard (> x 0.5)"), "2:37: error: 0.5 is not an integer"],
    [ari(":guard x"), "2:32: error: expected a formula"],
    [ari(":var (y Real)"), "2:30: error: only variables of the sorts Int and Bool"],
    [ari(":cost 1 :cost 2"), "2:33: error: this rule has a cost already"],
  ])("refuses bad input %#", async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});

describe("its", () => {
  test.each([
    ["-2 * x", "(* (- 2) x^0)"],
    ["-x * y", "(* (- x^0) y^0)"],
    ["-3 * x * y - x", "(- (- x^0) (* (* 3 x^0) y^0))"],
    ["-3 * x * y - 1", "(- (* (* (- 3) x^0) y^0) 1)"],
  ])("%s negates no product", async (term, expected) => {
    expect(await written(koat(`start(x, y) -> a(${term}, y)`), "its")).toContain(`(= x^post ${expected})`);
  });

  test("no variable has the name that iRankFinder gives another", async () => {
    expect(await written(koat("start(x) -> a(x_0 + x_post)"), "its")).not.toMatch(/\bx_(0|post)\b/);
  });

  test("refuses helpers that mean something else", async () => {
    const text = (await written(koat("start(x) -> a(x)"), "its")).replace("(= pc1 dst)", "(= pc1 src)");
    await expect(read(text)).rejects.toThrow(/9:13: error: cfg_trans2 does not have the definition/);
  });
});
