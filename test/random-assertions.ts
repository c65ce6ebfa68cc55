import fc from "fast-check";

const name = fc.constantFrom("a", "b", "x", "g");
const number = fc.integer({ min: -3, max: 6 });
const value = fc.oneof(
  number.map(String),
  name,
  fc.tuple(name, fc.constantFrom("+", "-"), fc.oneof(name, fc.nat(3))).map((parts) => parts.join(" ")),
  fc.tuple(name, fc.constantFrom("/ 2", "% 3")).map((parts) => parts.join(" ")),
  fc
    .tuple(fc.constantFrom("bump", "down", "clamp"), fc.constantFrom("a", "b", "x"))
    .map(([callee, argument]) => `${callee}(${argument})`),
  fc.constantFrom("u", "u", "TWO", "7 & TWO", "SIZE", "PICKED", "limit"),
  fc
    .tuple(fc.constantFrom("-", "~", "!"), fc.constantFrom("one()", "late(a)", "clamp(b)"))
    .map((parts) => parts.join("")),
);
const comparison = fc
  .tuple(fc.constantFrom("a", "b", "x", "u"), fc.constantFrom("<", "<=", "==", "!=", ">", ">="), value)
  .map((parts) => parts.join(" "));
const condition = fc.oneof(
  { weight: 3, arbitrary: comparison },
  fc.tuple(comparison, fc.constantFrom("&&", "||"), comparison).map((parts) => parts.join(" ")),
);

const { block } = fc.letrec((tie) => ({
  block: fc.array(tie("statement"), { minLength: 1, maxLength: 3 }).map((statements) => statements.join("\n")),
  statement: fc.oneof(
    { maxDepth: 2 },
    { weight: 4, arbitrary: fc.tuple(name, value).map(([target, source]) => `${target} = ${source};`) },
    fc.constantFrom("u--;", "u += 200;", "x = input() % 4;"),
    condition.map((test) => `assert(${test} || x < 2);`),
    comparison.map((test) => `__VERIFIER_assume(${test});`),
    fc
      .tuple(
        fc.constantFrom("a", "clamp(b)", "-one()"),
        fc.constantFrom("0xffffffffUL", "0x100000002L", "1"),
        tie("block"),
      )
      .map(
        ([operand, label, body]) =>
          `switch (${operand}) {\ncase ${label}:\n${body}\ncase 0: x++; break;\ndefault: x--;\n}`,
      ),
    {
      weight: 2,
      arbitrary: fc
        .tuple(condition, tie("block"), tie("block"))
        .map(([test, yes, no]) => `if (${test}) {\n${yes}\n} else {\n${no}\n}`),
    },
    {
      weight: 2,
      arbitrary: fc
        .tuple(fc.constantFrom("a", "b"), tie("block"))
        .map(([counter, body]) => `while (${counter} > 0) {\n${counter}--;\n${body}\n}`),
    },
  ),
}));

/** A function `f(a, b)` with loops, calls, recursion, a global and a narrow unsigned variable, that ends in an assertion. */
export function randomAssertions(seed) {
  const [[body, last, other]] = fc.sample(fc.tuple(block, condition, comparison), { seed, numRuns: 1 });
  return `int __VERIFIER_nondet_int(void);
int g;
struct item { char tag; short parts[2]; };
static const int TWO = 2, SIZE = sizeof(struct item);
static int limit = 3;
#if defined __GNUC__ && !defined OTHER
static const int PICKED = 4;
static int one(void) { return 1; }
#else
static const int PICKED = 0;
static int one(void) { return 0; }
#endif
int bump(int n) { g = g + 1; return n + 1; }
int down(int n) { if (n <= 0) return 0; return down(n - 1) + 1; }
int clamp(int n) { __VERIFIER_assert(n != 11); return n > 2 ? 2 : n; }
void f(int a, int b) {
int x = 0;
unsigned char u = 1;
g = 0;
${body.replaceAll("input()", "__VERIFIER_nondet_int()")}
assert(${last} || ${other});
}
int late(int n) { return n + 2; }
`;
}
