import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { convert, InputError, specialise } from "../../pipeline/index.js";
import { z3 } from "../z3-command.js";

const asProlog = async (text, options = {}) => (await convert(text, { to: "chc", ...options })).output.trim();
const prolog = (text, options = {}) => asProlog(text, { from: "chc", ...options });

describe("Prolog syntax", () => {
  test.each([
    ['% a\n:- module(x, [p/1], "é").\n/* b */ p(X) :- X > 0.', "p(X) :- X>=1."],
    ["'my p'(X) :- X =< 2, 'it''s'(X).\n'it\\'s'(_).", "'my p'(X) :- X=<2, 'it\\'s'(X).\n'it\\'s'(A)."],
    ["p(X,X,0,_,_).", "p(X,B,C,D,E) :- B=X, C=0."],
    ["p(X+1) :- p(X).", "p(A) :- A1=A-1, p(A1)."],
    ["p(X) :- Y is X*2, Y =\\= 4.", "p(X) :- (X=<1 ; X>=3)."],
    ["p(X) :- X = 0 ; X > 5, p(X).", "p(X) :- X=0.\np(X) :- X>=6, p(X)."],
    ["p(A,B) :- [1*A+ -1*B>=0], {B=<3}.", "p(A,B) :- A>=B, B=<3."],
    ["p(X) <- X<-1.", "p(X) :- X=< -2."],
    ["p(X,Y) ← X ≤ 1, Y ≥ 2, X ≠ 0, true.", "p(X,Y) :- X=<1, Y>=2, (X=< -1 ; X>=1)."],
    ["p(X) :- X mod 3 =:= 1, \\+ X < 0.", "p(X) :- X>=0, (X-1) mod 3=0."],
    ["p(X,Y) :- Y = X*X.", "p(X,Y) :- Product=Y, Product=X*X."],
    ["p(X) :- p(X,1).\np(X,Y) :- fail.", "p(X) :- Y=1, 'p/2'(X,Y).\n'p/2'(X,Y) :- 0=1."],
  ])("%j", async (text, expected) => {
    expect(await prolog(text)).toBe(expected);
    expect((await prolog(expected)).split("\n")).toHaveLength(expected.split("\n").length);
  });

  test("fractions are exact over the reals", async () => {
    expect(await prolog("p(X) :- X > 0.5, X < 2/3.", { theory: "real" })).toBe(
      "% unbraid: theory real\np(X) :- 2*X>1, 3*X<2.",
    );
  });

  test.each([
    ["p(X) :- X > 0", "1:14", /no full stop/],
    ["p(X) :- q(X.\n", "1:12", /expected a comma or '\)'/],
    ["p(a).", "1:3", /a\/0 is no number/],
    ["p(X) :-\n  \\+ p(X).", "2:3", /not a Horn clause/],
    ["X > 0 :- p.", "1:3", /head of a clause/],
    ["p(X) :- X = 1/0.", "1:14", /divides by zero/],
    ["/* p.", "1:1", /never closed/],
    ["p(X) :- X − 1 > 0.", "1:11", /'−' has no meaning/],
    [`p(${"(".repeat(600)}1${")".repeat(600)}).`, "1:", /nest more than/],
    [`p :- ${"(p ; p), ".repeat(20)}true.`, "1:1", /more than 4096 clauses/],
    ["% nothing", "1:1", /no clauses/],
  ])("refuses %#", async (text, place, message) => {
    await expect(prolog(text)).rejects.toThrow(new RegExp(`^<input>:${place}.*${message.source}`));
  });

  test("notes a predicate without clauses, and reads a very long sum", async () => {
    const { diagnostics } = await convert(`p(X) :- X = 0${" + 1".repeat(50_000)}, q(X).`, { to: "chc" });
    expect(diagnostics).toMatchObject([{ severity: "note", message: "q/1 has no clause, so it never holds" }]);
  });
});

const counter = (step, goal) => `(set-logic HORN)
(declare-fun |the loop| (Int Bool) Bool)
(define-fun twice ((n Int)) Int (* 2 n))
(assert (forall ((x Int)) (=> (= x 0) (|the loop| x false))))
(assert (forall ((x Int) (b Bool) (y Int)) (=> (and (|the loop| x b) (< x 6) ${step}) (|the loop| y (not b)))))
(assert (forall ((x Int) (b Bool)) (=> (|the loop| x b) ${goal})))
(check-sat)`;

const RULES = `(declare-rel inv (Real))(declare-rel fail ())(declare-var x Real)
(rule (inv 0.5))(rule (=> (and (inv x) (< x 2.0)) (inv (+ x (/ 1.0 3.0)))))(rule (=> (and (inv x) (> x LIMIT)) fail))
(query fail)`;

describe("SMT-LIB", () => {
  test.each([
    ["(= y (+ x 1))", "(<= x 6)", "sat"],
    ["(= y (+ x 1))", "(distinct x 7 5)", "unsat"],
    ["(let ((z (ite b 1 2))) (= y (+ x z)))", "(not (= x 4))", "sat"],
    ["(let ((z (ite b 1 2))) (= y (+ x z)))", "(not (= x 5))", "unsat"],
    ["(= y (+ (div (- x 7) 2) 9))", "(or (= x 0) (>= x 5))", "sat"],
    ["(= y (+ (mod (- x 7) 4) x 1))", "(< (mod x 3) 2)", "unsat"],
    ["(= y (twice (+ x 1)))", "(= b (= x 2))", "sat"],
    ["(exists ((k Int)) (and (= y (+ x k)) (<= 1 k 2)))", "(xor (> x 7) true)", "sat"],
    ["(= y (abs (- x 7)))", "(=> b (= x 0))", "unsat"],
  ])("%s with the goal %s stays %s through both syntaxes", async (step, goal, expected) => {
    const text = counter(step, goal);
    const written = (await convert(await asProlog(text), { to: "smt2" })).output;
    expect(z3(written)).toBe(expected);
    expect(z3((await specialise(written, { check: true })).output)).toBe(expected);
  });

  test("reads Z3's rules and queries, over the reals", async () => {
    const answer = async (limit) => z3((await convert(RULES.replace("LIMIT", limit), { to: "smt2" })).output);
    expect([await answer("2.1"), await answer("2.4")]).toEqual(["unsat", "sat"]);
  });

  test("writes names that SMT-LIB reserves", async () => {
    const { output } = await convert("false :- and(X), 'a|b'(X).\nand(Let) :- Let > 0.\n'a|b'(1).", { to: "smt2" });
    expect(z3(output)).toBe("unsat");
  });

  test.each([
    ["(declare-fun p ((Array Int Int)) Bool)", /1:18: error: the theory of arrays/],
    ["(declare-fun p ((_ BitVec 8)) Bool)", /the theory of bit-vectors/],
    ["(declare-datatypes () ())", /algebraic data types/],
    ["(declare-fun p (Int Real) Bool)", /mixed integers and reals/],
    ["(declare-fun p () Bool)(declare-fun q () Bool)(assert (or p q))", /two conclusions/],
    ["(declare-fun p (Int) Bool)(assert (exists ((x Int)) (p x)))", /not a Horn clause/],
    ["(declare-fun p (Int) Bool)\n(assert (p y))", /2:12: error: y is not declared/],
    ["(assert (and true", /1:9: error: this \( is never closed/],
  ])("refuses %s", async (text, message) => {
    await expect(asProlog(text, { from: "smt2" })).rejects.toThrow(message);
  });
});

test("mutated clause files give a result or a located error", async () => {
  const texts = [
    ...["two-phases", "fib", "distance"].map((name) => [readFileSync(`examples/paper/${name}.pl`, "utf8"), "chc"]),
    [counter("(let ((z (ite b 1 2))) (= y (+ x (div z 2) (mod x 3))))", "(distinct x 7 5)"), "smt2"],
    [RULES.replace("LIMIT", "2.0"), "smt2"],
  ];
  const pieces = [..."()[]|'\"%;.,*/-0_ \n\\\0é", ":-", "false", "forall", "not", "()", "99999999999999999999", "mod"];
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.constantFrom(...pieces, ""), fc.option(fc.nat()));
  let results = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...texts),
      fc.array(edit, { minLength: 1, maxLength: 3 }),
      async ([given, from], edits) => {
        const words = given.split(/\b|(?<=[()])/);
        for (const [at, removed, piece, copied] of edits)
          words.splice(at % words.length, removed, copied === null ? piece : words[copied % words.length]);
        try {
          const { output } = await specialise(words.join(""), { from, check: true });
          await convert(output, { from, to: "chc" });
          results++;
        } catch (error) {
          if (!(error instanceof InputError) || !error.diagnostic.place) throw error;
        }
      },
    ),
    { seed: 4, numRuns: Number(process.env.UNBRAID_RUNS ?? 1500) },
  );
  expect(results).toBeGreaterThan(50);
});
