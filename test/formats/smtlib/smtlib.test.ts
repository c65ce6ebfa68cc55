import { describe, expect, test } from "vitest";
import { operatorOf, readSExpressions } from "../../../formats/smtlib/s-expression.js";
import { convert, dimension, refine, specialise, terminate, verify } from "../../../pipeline/index.js";
import { z3 } from "../../z3-command.js";

const script = (...lines) => ["(set-logic HORN)", ...lines, "(check-sat)"].join("\n");
const messagesOf = ({ diagnostics }) => diagnostics.map(({ message }) => message);
/** Whether some x with the value given satisfies the constraint. */
const holdsAt = async (value, constraint) =>
  (await verify(script(`(assert (forall ((x Int)) (=> (and (= x ${value}) ${constraint}) false)))`))).verdict;

const COUNTER = [
  "(declare-fun p (Int) Bool)",
  "(assert (forall ((x Int)) (=> (= x 0) (p x))))",
  "(assert (forall ((x Int) (y Int)) (=> (and (p x) (= y (+ x 1))) (p y))))",
];
const never = (constraint) => `(assert (forall ((x Int)) (=> (and (p x) ${constraint}) false)))`;

describe("CHC-COMP's grammar", () => {
  function expectConforming(text) {
    const commands = readSExpressions({ file: "", text });
    expect(commands.map(operatorOf).join(" ")).toMatch(/^set-logic( declare-fun)+( assert)+ check-sat$/);
    const heads = commands.filter((one) => operatorOf(one) === "assert").map((one) => one.items[1].items[2].items[2]);
    expect(heads.findIndex((head) => head.text === "false")).toBe(heads.length - 1);
  }

  test.each([
    ["one query", script(...COUNTER, never("(< x 0)")), "sat"],
    ["two queries", script(COUNTER[0], never("(< x 0)"), never("(= x 3)"), ...COUNTER.slice(1)), "unsat"],
    ["no query", script(...COUNTER), "sat"],
    ["a query that plainly fails", "false :- X > 0, X < 0, p(X).\np(0).", "sat"],
    ["no predicate", "false :- X > 0.", "unsat"],
    ["a call of false", "false :- p.\np :- false.", "sat"],
    ["a false with arguments", "false(X) :- X > 0.", "sat"],
    ["C", "int main(void) { int i = 0; while (i < 3) i++; assert(i == 3); assert(i > 0); }", "sat"],
  ])("%s gives one query, last", async (_, text, answer) => {
    for (const command of [convert, refine, specialise]) {
      const { output } = await command(text, { to: "smt2" });
      expectConforming(output);
      expect(z3(output)).toBe(answer);
    }
  });

  test("--entry is the query of a conversion, and only the start of a specialisation", async () => {
    const text = script(...COUNTER, never("(< x 0)"));
    const options = { to: "smt2", entry: ["p(X) :- X = 2"] } as const;
    for (const { output } of [await convert(text, options), await refine(text, options)]) {
      expectConforming(output);
      expect(z3(output)).toBe("unsat");
    }
    for (const result of [await specialise(text, options), await dimension(text, { ...options, atMost: 1 })]) {
      expectConforming(result.output);
      expect(z3(result.output)).toBe("sat");
      expect(messagesOf(result)).toEqual([expect.stringContaining("there is no query")]);
    }
  });
});

describe("terms", () => {
  test.each([
    ["(rem x 2)", ["7", "(- 7)"]],
    ["(rem x (- 2))", ["7", "(- 7)"]],
    ["(rem (+ x 1) 5)", ["(- 9)"]],
    ["(if (implies (> x 0) (iff true false)) 1 2)", ["1", "0"]],
  ])("%s has Z3's value", async (term, values) => {
    for (const value of values) {
      const expected = z3(`(simplify (let ((x ${value})) ${term}))`);
      expect(await holdsAt(value, `(= ${term} ${expected})`)).toBe("unsat");
      expect(await holdsAt(value, `(distinct ${term} ${expected})`)).toBe("sat");
    }
  });

  test.each([
    ["((_ divisible 3) (+ x 1))", "5", "6"],
    ["(not (exists ((k Int)) (= x (* 7 k))))", "8", "14"],
    ["(forall ((k Int)) (=> (<= 0 k x) (< (div k 2) 3)))", "5", "6"],
    ["(forall ((k Int)) (exists ((m Int)) (or (< k x) (= (abs k) (+ m m)) (> k 3))))", "4", "3"],
    ["(let ((odd (exists ((k Int)) (= x (+ k k 1))))) (= odd (> x 0)))", "3", "4"],
    ["(forall ((b Bool)) (> (ite b x 9) 2))", "3", "2"],
  ])("%s holds at %s and not at %s", async (constraint, yes, no) => {
    expect([await holdsAt(yes, constraint), await holdsAt(no, constraint)]).toEqual(["unsat", "sat"]);
  });

  test.each(["(not (exists ((k Int)) (= x (* k k))))", "(forall ((k Int)) (> (** 2 k) (- k x)))"])(
    "%s cannot be eliminated, so it may or may not hold",
    async (constraint) => {
      expect(await holdsAt("4", constraint)).toBe("unknown");
    },
  );

  test.each([
    ["(= (big v) (> v 9))", "(> v 9)", "sat"],
    ["(= (big v) (> v 9))", "(> v 10)", "unsat"],
    ["(xor (big v) (<= v 9))", "(> v 9)", "sat"],
    ["(ite (big v) (> v 9) (<= v 9))", "(> v 10)", "unsat"],
  ])("%s is two Horn clauses", async (definition, goal, verdict) => {
    const text = script(
      "(declare-fun big (Int) Bool)",
      `(assert (forall ((v Int)) ${definition}))`,
      `(assert (forall ((v Int)) (=> (big v) ${goal})))`,
    );
    expect((await verify(text)).verdict).toBe(verdict);
  });
});

describe("commands", () => {
  test.each([
    ["(declare-fun size () Int)\n(assert (> size 4))", /2:12: error: this is not a Horn clause, as size is a constant/],
    ["(declare-var x Int)\n(assert (> x 4))", /2:12: error: this is not a Horn clause, as x is a constant/],
    ["(declare-rel p ())\n(query (not p))", /2:1: error: this is not a Horn clause/],
    ["(declare-fun p () Bool)\n(assert (> (ite p 1 0) 0))", /2:17: error: this is not a Horn clause/],
    ["(declare-fun p () Bool)(declare-fun q () Bool)\n(assert (xor p q))", /2:1: error: this is not a Horn clause/],
    ["(check-sat)\n(assert false)(check-sat)", /2:1: error: this comes after check-sat/],
    ["(assert ((_ divisible 0) 4))", /1:10: error: expected \(\(_ divisible N\)/],
  ])("refuses %j", async (text, message) => {
    await expect(convert(text, { from: "smt2", to: "chc" })).rejects.toThrow(message);
  });

  test("nothing after exit counts, and a constant that is defined is its value", async () => {
    const text = script("(define-const limit Int 0)", ...COUNTER, never("(< x limit)"));
    expect((await verify(`${text}(exit)(assert false)`)).verdict).toBe("sat");
  });

  test("a note says that Z3 answers a query with the opposite word", async () => {
    const text =
      "(declare-rel p (Int))(declare-rel bad ())(declare-var x Int)(rule (p 1))(rule (=> (p 2) bad))\n(query bad)";
    const { verdict, diagnostics } = await verify(text);
    expect([verdict, z3(text)]).toEqual(["sat", "unsat"]);
    expect(diagnostics).toMatchObject([{ message: expect.stringContaining("opposite"), place: { line: 2 } }]);
  });

  test("a file with no query starts where it did", async () => {
    const { output } = await convert("p(X) :- X > 0, q(X).\nq(X) :- X < 0, q(X).", { to: "smt2" });
    expect((await terminate(output)).verdict).toBe("YES");
  });
});

describe("get-model", () => {
  test.each([
    [
      "Bool arguments and a quoted name",
      "(declare-fun |the state| (Bool Bool Int) Bool)",
      "(assert (forall ((n Int)) (|the state| true false n)))",
      "(assert (forall ((p Bool) (q Bool) (n Int)) (=> (|the state| p q n) (|the state| q p (ite p (+ n 1) n)))))",
      "(assert (forall ((n Int)) (not (|the state| true true n))))",
    ],
    [
      "predicates that are unfolded, unreached or never used",
      ...COUNTER,
      "(declare-fun x (Int Bool) Bool)(declare-fun aside (Int) Bool)(declare-fun unused (Bool) Bool)(declare-fun |1st| () Bool)",
      "(assert (forall ((n Int)) (=> (p n) (x (* 2 n) (> n 3)))))",
      "(assert (forall ((n Int)) (=> (p n) (aside n))))",
      "(assert (forall ((n Int)) (=> (and (x n true) (< n 8)) |1st|)))",
      "(assert (not |1st|))",
    ],
    [
      "a product in an unfolded predicate",
      ...COUNTER,
      "(declare-fun square (Bool Int) Bool)(declare-fun next (Int) Bool)",
      "(assert (forall ((n Int)) (=> (p n) (square true (* n n)))))",
      "(assert (forall ((n Int) (b Bool)) (=> (square b n) (next (+ n 1)))))",
      "(assert (forall ((n Int)) (=> (next n) (> n 0))))",
    ],
    [
      "reals",
      "(declare-fun p (Real Bool) Bool)",
      "(assert (p 0.5 false))",
      "(assert (forall ((x Real) (b Bool)) (=> (and (p x b) (< x 2.0)) (p (+ x 0.25) (not b)))))",
      "(assert (forall ((x Real) (b Bool)) (=> (p x b) (< x 2.25))))",
    ],
    ["no query", ...COUNTER],
    [
      "a name that is a keyword",
      "(declare-fun |assert| (Int) Bool)",
      "(assert (|assert| 1))",
      "(assert (not (|assert| 2)))",
    ],
  ])("%s", async (_, ...lines) => {
    const { output } = await verify(`${script(...lines)}\n(get-model)`);
    const [, model] = /^sat\n\(\n(.*)\)\n$/s.exec(output);
    const declared = lines.join("").match(/(?<=declare-fun )(\|.*?\||\S+)/g);
    expect(model.match(/(?<=define-fun )(\|.*?\||\S+)/g).sort()).toEqual(declared.sort());
    for (const line of lines.filter((one) => one.startsWith("(assert")))
      expect(z3(`${model}(assert (not ${line.slice("(assert ".length)})(check-sat)`), line).toBe("unsat");
  });
});
