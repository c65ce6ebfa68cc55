import { describe, expect, test } from "vitest";
import { loopsOf } from "../../../chc/graph.js";
import { calleesOf } from "../../../chc/program.js";
import { convert, InputError, refine, specialise, UsageError } from "../../../pipeline/index.js";
import { formatOf } from "../../../pipeline/input/formats.js";
import { readProgram } from "../../../pipeline/input/read.js";
import { koat, randomSystem } from "../random-system.js";
import { stepsFrom, worstCost } from "../runs.mjs";

const steps = "statements";
const FORMATS = ["koat", "ari", "its"] as const;
const INPUTS = [-2, 0, 1, 3].flatMap((x) => [-1, 0, 2].map((y) => [x, y]));

const read = async (text) => (await readProgram(text, {}, "termination")).program;
const written = async (text, to, options = {}) => (await convert(text, { to, steps, ...options })).output;
const notesOf = async (text, to) => (await convert(text, { to })).diagnostics.map(({ message }) => message);
const costsOf = (program) => INPUTS.map((inputs) => worstCost(program, inputs));
const main = (body) => `extern int __VERIFIER_nondet_int(void);\nint main() {\n${body}\n}\n`;

function isReducible(program) {
  const callees = (name) => calleesOf(program, name);
  return loopsOf([program.entries[0].predicate], callees).every(({ head, nodes }) =>
    [...program.predicates.keys()].every(
      (name) => nodes.has(name) || callees(name).every((next) => next === head || !nodes.has(next)),
    ),
  );
}

describe("random systems", () => {
  const seeds = Array.from({ length: 40 }, (_, index) => index + 1);

  test.each(FORMATS)(
    "keep their worst cost in %s, refined or not, and become reducible",
    async (to) => {
      let irreducible = 0;
      for (const seed of seeds) {
        const text = randomSystem(seed, { costs: to !== "its", steps: 5 });
        const input = await read(text);
        if (!isReducible(input)) irreducible++;
        for (const { output } of [
          await convert(text, { to, steps }),
          await refine(text, { to, steps }),
          await refine(text, { to, steps, splits: "all" }),
          ...(to === "koat" ? [await refine(text, { to, steps: "blocks" })] : []),
          ...(to === "koat" && seed % 8 === 0
            ? [await refine(text, { to, for: "termination", maxGrowth: 3, check: true })]
            : []),
        ]) {
          const result = await read(output);
          expect(formatOf(output, {})).toBe(to);
          expect(costsOf(result), `seed ${seed}`).toEqual(costsOf(input));
          expect(isReducible(result), `seed ${seed}`).toBe(true);
        }
      }
      expect(irreducible).toBeGreaterThan(5);
    },
    120_000,
  );

  test("a graph that is too costly to copy gets a variable for its entry", async () => {
    const names = [..."abcdefgh"];
    const rules = ["start", ...names].flatMap((from, row) =>
      names.map(
        (to, index) => `${from}(x, y) -{${row}}> ${to}(x - 1, ${(row + 3 * index) % 8}) :|: x > 0 && y = ${index}`,
      ),
    );
    const text = koat(rules.join("\n"));
    const [input, result] = [await read(text), await read(await written(text, "koat"))];
    expect(result.predicates.get("start").parameters).toEqual(["x", "y", "entry"]);
    expect(result.clauses.length).toBeLessThanOrEqual(3 * input.clauses.length);
    expect(isReducible(result)).toBe(true);
    expect(costsOf(result)).toEqual(costsOf(input));
  });
});

describe("writing", () => {
  test("splits the paper's loop, with what is known as guards", async () => {
    const text = koat(`start(x, y, m) -> loop(x, y, m)
      loop(x, y, m) -> test(x, y, m) :|: x > 0
      test(x, y, m) -> loop(x, y + 1, m) :|: y < m
      test(x, y, m) -> loop(x - 1, y, m) :|: y >= m`);
    const { output } = await refine(text);
    const program = await read(output);
    expect(loopsOf(["start"], (name) => calleesOf(program, name))).toHaveLength(2);
    expect(output).toMatch(/\(x - 1, y, m\)\) :\|: y >= m && x >= 1\n/);
  });

  test("a row of parallel steps does not multiply the versions", async () => {
    const names = Array.from({ length: 24 }, (_, index) => `x${index}`);
    const at = (index) => `l${index % names.length}(${names})`;
    const rules = names.flatMap((name, index) =>
      ["<", ">"].map((side) => `${at(index)} -> ${at(index + 1)} :|: ${name} ${side} 0`),
    );
    const { output, diagnostics } = await refine(koat([`start(${names}) -> ${at(0)}`, ...rules].join("\n")), {
      timeout: 20,
    });
    expect(diagnostics).toEqual([]);
    expect((await read(output)).clauses.length).toBeLessThanOrEqual(8 * rules.length);
  }, 30_000);

  test("adds a start where the entry is on a cycle or has a constraint", async () => {
    const output = await written("p(X) :- X > 0, p(X - 1).", "koat", { entry: ["p(X) :- X < 9"] });
    expect(output).toContain("(FUNCTIONSYMBOLS start)");
    expect(output).toContain("start(X) -> Com_1(p(X)) :|: X <= 8\n");
  });

  test.each(FORMATS)("avoids the reserved words and illegal names of %s", async (to) => {
    const text = `'Com_1'(VAR, RULES, Int, Loc) :- VAR > 0, and(VAR - 1, RULES, Int, Loc).
      and(VAR, RULES, Int, Loc) :- 'a b'(VAR, RULES, Int, Loc).
      'a b'(VAR, RULES, Int, Loc) :- rule(VAR, RULES, Int, Loc).
      rule(VAR, RULES, Int, Loc) :- pc(VAR, RULES, Int, Loc).
      pc(VAR, RULES, Int, Loc) :- 'Com_1'(VAR, RULES, Int, Loc).`;
    const program = await read(await written(text, to));
    const names = [...program.predicates.values()].flatMap(({ name, parameters }) => [name, ...parameters]);
    const reserved = { koat: /^(Com_\d+|VAR|RULES)$/, ari: /^(and|rule|Int)$/, its: /^(and|pc|Int|Loc)$/ }[to];
    expect(names.filter((name) => reserved.test(name) || /\W/.test(name))).toEqual([]);
    expect(worstCost(program, [2])).toBe(11);
  });

  test.each(FORMATS)("writes a system without variables or transitions as %s", async (to) => {
    expect(worstCost(await read(await written(koat("start() -> a()\na() -> b()"), to)), [])).toBe(2);
    expect(worstCost(await read(await written(koat("start(x) -> a(x) :|: 0 > 1"), to)), [])).toBe(0);
  });

  test("puts what is added before what is subtracted", async () => {
    const output = await written(koat("start(x, y) -> a(3 - x + y, -x^2 + (x + 1) * y)"), "koat");
    expect(output).toContain("a(y + 3 - x, x * y + y - x * x)");
  });

  test.each([
    ["X // Y", (x, y) => x / y],
    ["X rem Y", (x, y) => x % y],
    ["X mod 3", (x) => ((x % 3n) + 3n) % 3n],
  ])("%s is exact", async (term, expected) => {
    const clauses = `p(X, Y) :- Y =\\= 0, Z = ${term}, q(Z, Y).\nq(X, Y).`;
    const program = await read(await written(clauses, "koat"));
    expect(await notesOf(clauses, "koat")).toEqual([]);
    for (const x of [-5n, -4n, 0n, 1n, 5n]) {
      for (const y of [-3n, -1n, 2n]) {
        const results = stepsFrom(program, "p", [x, y], 6).map(({ targets }) => targets[0][1][0]);
        expect(results).toEqual([expected(x, y)]);
      }
    }
  });

  test("keeps several targets in koat, and elsewhere makes a choice of them", async () => {
    const text = koat("start(x, y) -> f(x, y)\nf(x, y) -> Com_2(f(x - 1, y), f(x - 2, y)) :|: x > 0");
    expect(costsOf(await read((await refine(text)).output))).toEqual(costsOf(await read(text)));
    expect(worstCost(await read(await written(text, "ari")), [3])).toBe(4);
    expect(await notesOf(text, "ari")).toEqual([expect.stringContaining("keeps termination but no upper bound")]);
  });

  test("refuses reals, and an unfolding that would lose steps", async () => {
    await expect(convert("p(X) :- p(X).", { to: "koat", theory: "real" })).rejects.toThrow("only integers");
    await expect(refine(randomSystem(1), { unfold: "branch" })).rejects.toThrow(UsageError);
    expect((await specialise(koat("start(x, y) -> Com_0() :|: x > 0"))).output).toContain("start(X,Y) :- X>=1.");
  });
});

describe("from C", () => {
  const runsOn = async (text, to) =>
    worstCost(await read((await refine(text, { to })).output), [], { depth: 60 }) >= 60;

  test.each(FORMATS)("a call is inlined in %s, and never taken to return unseen", async (to) => {
    const caller = main("int x = 3; while (x > 0) x = less(x);");
    expect(await runsOn(`int less(int x) { return x - 1; }\n${caller}`, to)).toBe(false);
    expect(await runsOn(`int less(int x) { while (x == 2) {} return x - 1; }\n${caller}`, to)).toBe(true);
    expect(await runsOn(`int less(int x) { return x == 2 ? less(x) : x - 1; }\n${caller}`, to)).toBe(true);
  });

  test.each(FORMATS)("unsigned values wrap in %s", async (to) => {
    expect(await runsOn(main("unsigned x = 2; while (x >= 0) x--;"), to)).toBe(true);
    expect(await runsOn(main("unsigned x = 4294967293u; while (x > 0) x++;"), to)).toBe(false);
  });

  test("a store through a pointer may change a variable, and a note says where", async () => {
    const text = main("int x = 2, y, *p = x ? &x : &y;\nwhile (x > 0) {\n  x--;\n  *p = 2;\n}");
    expect(await runsOn(text, "koat")).toBe(true);
    const { diagnostics } = await convert(text, { to: "koat" });
    expect(diagnostics.at(-1)).toMatchObject({ message: expect.stringContaining("only a YES"), place: { line: 6 } });
  });
});

describe("reading", () => {
  const ari = (rules) =>
    `(format LCTRS) (theory Ints) (fun f (-> Int Int)) (fun g (-> Int Int)) (entrypoint f)\n${rules}`;
  const its = (steps, initially = "true") => `(declare-sort Loc 0) (declare-const a Loc) (declare-const b' Loc)
(define-fun init_main ((pc Loc) (x Int)) Bool (cfg_init pc a ${initially}))
(define-fun next_main ((pc Loc) (x Int) (pc1 Loc) (xP Int)) Bool (or\n${steps}))`;

  test.each([
    [
      "brackets and old operators",
      koat("start(x, y) -> a(x ** 2, y) [x == 2 /\\ y <= 0 \\/ x > 5]\na(x, y) -{x}> b(x, y)"),
      5,
    ],
    ["comments and renamed variables", koat("# one\nstart(x, y) -> a(y, x) # two\na(y', x.1) -{x.1}> b(y', y')"), 3],
    ["a pattern in a head", koat("start(x, x) -> a(x, x)\nstart(2, y) -{7}> a(y, y)"), 7],
    ["ari with exists and a cost", ari("(rule (f x) (g z) :guard (exists ((k Int)) (= x (* 2 k))) :cost (+ x 2))"), 4],
    ["ari with quoted names", ari("(rule (f |x'|) (f (- |x'| 1)) :guard (> |x'| 0) :var ((|x'| Int)))"), 2],
    [
      "its with a free next value",
      its("(cfg_trans2 pc a pc1 b' true) (cfg_trans2 pc b' pc1 b' (and (< x 0) (= xP (+ x 1))))"),
      3,
    ],
    ["its with an initial condition", its("(cfg_trans2 pc a pc1 b' true)", "(> x 2)"), 0],
    [
      "a long chain of and",
      its(`(cfg_trans2 pc a pc1 b' ${"(and ".repeat(20_000)}true${" (> x 0))".repeat(20_000)})`),
      1,
    ],
  ])("%s", async (_, text, cost) => {
    expect(worstCost(await read(text), [2, 0])).toBe(cost);
  });

  test.each([
    [koat("start(x) -> a(x / 2)"), "5:17: error: the koat format has no /"],
    [koat("start(x) -> a(x ^ x)"), "5:17: error: an exponent must be"],
    [koat("start(x) -> start(x, x)"), "5:13: error: start takes 1 arguments, not 2"],
    [koat("start(x) -> a(x) :|: x"), "5:22: error: expected a condition"],
    [koat("start(x) -> a((x > 0) + 1)"), "5:15: error: expected a number"],
    [koat(`start(x) -> a(${"(".repeat(5000)}`), "terms nest more than 256 deep"],
    ["(GOAL COMPLEXITY)\n(RULES)", "2:8: error: the section STARTTERM is missing"],
    [ari("(rule (f x) (h x))"), "2:14: error: h is not declared"],
    [ari("(rule (f x) (f (g x)))"), "2:16: error: g stands in an argument"],
    [ari("(rule (f x) (f x) :guard)"), "2:19: error: expected :guard"],
    [ari("(fun h (-> Bool Int))"), "2:12: error: the sort Bool is not supported"],
    ["(format TRS)", "1:9: error: the format must be LCTRS"],
    [its("(cfg_trans3 pc a pc1 a pc1 a true)"), "4:1: error: procedure calls are not supported"],
    [its("(cfg_trans2 pc a pc1 c true)"), "4:22: error: c is not declared"],
    [its("(cfg_trans2 pc1 a pc a true)"), "4:13: error: expected pc"],
    [its("(cfg_trans2 pc a pc1 a (> y 0))"), "4:27: error: y is not declared"],
  ])("refuses bad input %#", async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  test.each(FORMATS)(
    "a damaged %s file is read or refused, and never crashes",
    async (from) => {
      const words = (await written(randomSystem(3), from)).split(/([\s()])/).filter(Boolean);
      for (let index = 0; index < words.length; index += 7) {
        for (const damaged of [words.slice(0, index), words.toSpliced(index, 1), words.with(index, "()")]) {
          const outcome = await convert(damaged.join(""), { from, to: from }).catch((error) => error);
          expect(outcome instanceof InputError || "output" in outcome, outcome.stack).toBe(true);
        }
      }
    },
    60_000,
  );
});
