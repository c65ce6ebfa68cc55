import { chooser } from "../chooser.js";
import { koat } from "./random-system.js";

/** Each is reserved in some format, or is a name that a writer makes up. */
const NAMES = ["p", "q", "loop", "start", "stop", "inf", "log", "and", "is", "rule", "failure", "entry", "p_1", "pc"];

/** A small seeded program in one of four languages, with the options that it is to be read with. */
export function randomProblem(seed) {
  const random = chooser(seed);
  return [randomKoat, randomClauses, randomClauses, randomAri, randomKoat, randomClauses, randomC][seed % 7](random);
}

function shuffled(items, { below }) {
  const rest = [...items];
  return items.map(() => rest.splice(below(rest.length), 1)[0]);
}

function randomKoat(random) {
  const { below, pick } = random;
  const names = shuffled([...NAMES.filter((name) => name !== "start"), "false", "not"], random).slice(0, 2 + below(2));
  const call = () =>
    `${pick(names)}(${pick(["x", "x - 1", "x - 1", "x + 1", "x + y", "t"])}, ${pick(["y", "y", "y - 1", "0"])})`;
  const rule = (source) => {
    const target = below(4) === 0 ? `Com_2(${pick([call(), "done(x, y)"])}, ${call()})` : call();
    const guard = pick([
      "x > 0",
      "x > 0",
      "x != 0",
      "x >= 0",
      "x > y",
      "y < 0",
      "x = 2 * t",
      "x > 0 && t < x",
      "x = 2",
    ]);
    return `${source}(x, y) ${pick(["->", "->", "-2>", "-{x, 1}>"])} ${target} :|: ${guard}`;
  };
  const rules = ["start", ...names, pick(names)].map(rule);
  return { text: koat(shuffled(rules, random).join("\n"), "x y t"), options: { from: "koat" } };
}

function randomAri(random) {
  const { pick } = random;
  const guard = () =>
    pick([
      "(> x 0)",
      "(distinct x 0)",
      "(and b (> x 0))",
      "((_ divisible 2) x)",
      "(not (exists ((k Int)) (= x (* 3 k))))",
      "(forall ((k Int)) (=> (< 0 k 3) (> x k)))",
      "(> (** 2 x) 9)",
      "(= b (>= x 0))",
    ]);
  const rule = (source) =>
    `(rule (${source} x) (${pick(["f", "g"])} ${pick(["x", "(- x 1)", "(- x 2)", "(div x 2)"])}) :guard ${guard()})`;
  const declarations = ["f", "g", "s"].map((name) => `(fun ${name} (-> Int Int))`);
  const lines = ["(format LCTRS)", "(theory Ints)", ...declarations, "(entrypoint s)", ...["f", "g", "s"].map(rule)];
  return { text: lines.join("\n"), options: { from: "ari" } };
}

function randomClauses(random) {
  const { below, pick } = random;
  const isReal = below(4) === 0;
  const names = shuffled(NAMES, random).slice(0, 2 + below(2));
  const constraint = () =>
    pick([
      ...["X > 0", "X > 0", "X = 0", "X = 2", "X < 0", "X =\\= 0", "X >= 0", "(X = 1 ; X = 3)"],
      ...(isReal ? ["X > 0, X < 1", "X > 0, X < 1", "2*X = 1"] : ["X mod 2 = 0", "Z = X, \\+ Z = 3*K", "X > 0, X < 1"]),
    ]);
  const call = () => `${pick(names)}(${pick(["X", "X", "X - 1", "X - 1", "X - 2", "X + 1", "Y"])})`;
  const clause = (head, calls) => `${head} :- ${[constraint(), ...Array.from({ length: calls }, call)].join(", ")}.`;
  const clauses = [
    ...names.flatMap((name) => [clause(`${name}(X)`, pick([0, 0, 1])), clause(`${name}(X)`, pick([1, 1, 1, 2]))]),
    ...Array.from({ length: pick([0, 1, 1, 2]) }, () => clause("false", 1)),
  ];
  const entry = () =>
    `${pick(names)}(X) :- ${pick([constraint(), "true", "X = 3*A + B, B >= 0, B =< 1", "(X = 1 ; X = 3)"])}`;
  const entries = Array.from({ length: pick([0, 0, 1, 1, 2]) }, entry);
  return {
    text: shuffled(clauses, random).join("\n"),
    options: { from: "chc", entry: entries, ...(isReal && { theory: "real" }) },
  };
}

function randomC({ pick }) {
  const test = () => pick(["x > 0", "x != 0", "x >= 0", "x > g", "x % 2 == 0", "g > 0"]);
  const step = () => pick(["x--;", "x--;", "x -= 2;", "x = less(x);", "x = x / 2;", "g++;"]);
  const text = `extern int __VERIFIER_nondet_int(void);
int g = ${pick([0, 1])};
int less(int x) { ${pick(["", "while (x == 2) {}", "if (x > 5) return less(x - 1);"])} return x - 1; }
int main(void) {
  int x = __VERIFIER_nondet_int();
  ${pick(["", "if (x < 0) return 0;", "assert(x >= 0);"])}
  while (${test()}) { ${step()} }
  ${pick(["", `assert(!(${test()}));`])}
  return 0;
}`;
  return { text, options: { from: "c" } };
}
