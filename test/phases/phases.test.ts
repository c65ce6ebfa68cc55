import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { properties, refine } from "../../pipeline/index.js";
import { hasCompiler } from "../compiler.js";

const OPENING =
  "void a(int), b(int), c(int); int more(void), system(const char *);\nvoid f(int n, int k, int on, int *v) {\n";
const around = (body) => `${OPENING}${body}\n}\n`;
const bodyOf = ({ output }) => output.slice(OPENING.length, -3);

const SPLITS = [
  [
    "for (int i = 0; i < n; i++) { if (k > 0) { a(i); k--; } else b(i); }",
    "int i = 0; for (; i < n && k > 0; i++) { a(i); k--; } for (; i < n; i++) { b(i); } /* k <= 0 */",
  ],
  [
    "for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) a(on ? i : j);",
    "if (on) { for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) a(i); } else { for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) a(j); }",
  ],
  [
    "for (int i = 0; i < n; i++) switch (on) { case 0: a(i); break; case 1: b(i); break; default: c(i); }",
    "switch (on) { case 0: for (int i = 0; i < n; i++) { a(i); } break; case 1: for (int i = 0; i < n; i++) { b(i); } break; default: for (int i = 0; i < n; i++) { c(i); } break; }",
  ],
  [
    "for (int i = 0; i < n; i++) { if (i < k) { if (more()) continue; a(i); } else b(i); }",
    "int i = 0; for (; i < n && i < k; i++) { if (more()) continue; a(i); } for (; i < n; i++) { b(i); } /* i >= k */",
  ],
  [
    "for (int i = 0; i < n; i++) { if (i < k) { if (more()) break; a(i); } else b(i); }",
    "int i = 0; for (; i < n && i < k; i++) { if (more()) break; a(i); } if (i >= k) { for (; i < n; i++) { b(i); } }",
  ],
  [
    "for (int i = 0; i < n; i++) { a(i); if (i == n - 1) b(i); }",
    "int i = 0; for (; i + 1 < n; i++) { a(i); } if (i < n) { a(i); b(i); i++; }",
  ],
  [
    "for (int i = 0; i < n; i++) { if (i < k) a(i); else if (i < on) b(i); else c(i); }",
    "int i = 0; for (; i < n && i < k; i++) { a(i); } for (; i < n && i < on; i++) { b(i); } /* i >= k */ for (; i < n; i++) { c(i); } /* i >= k, i >= on */",
  ],
  [
    "while (n > 0) { if (on == 0) { if (more()) on = 1; n--; } else { if (more()) on = 0; n -= 2; } }",
    "while (n > 0) { while (n > 0 && on == 0) { if (more()) on = 1; n--; } while (n > 0 && on != 0) { if (more()) on = 0; n -= 2; } }",
  ],
  [
    "for (int i = 0; i < n; i++) { if (i < k) { if (v[i] > on) a(i); else if (v[i] <= on) b(i); } else c(i); }",
    "int i = 0; for (; i < n && i < k; i++) { if (v[i] > on) a(i); else b(i); } for (; i < n; i++) { c(i); } /* i >= k */",
  ],
  [
    "int u; if (n > 0) u = k; while (more()) { if (n > 0 && more() && u > 0) a(0); else b(0); }",
    "int u; if (n > 0) u = k; if (n > 0) { while (more()) { if (more() && u > 0) a(0); else b(0); } } else { while (more()) { b(0); } }",
  ],
  [
    "int i = 0; do { if (i == 0) a(i); else b(i); i++; } while (more());",
    "int i = 0; a(i); i++; while (more()) { b(i); i++; } /* i != 0 */",
  ],
  [
    "k = 0; while (k >= on) { if (on != 1) switch (on) { case 0: a(0); break; case 1: b(0); break; default: c(0); } else k = more(); }",
    "k = 0; if (on == 0) { while (k >= on) { a(0); } } else { while (k >= on) { c(0); } }",
  ],
  [
    "while (n-- > 0) a((on ? 0xFE : 0x7E)+n);",
    "if (on) { while (n-- > 0) a(0xFE +n); } else { while (n-- > 0) a(0x7E +n); }",
  ],
  [
    "while (n-- > 0) if (v[n]) c(0); else(on)?a(1):b(2);",
    "if (on) { while (n-- > 0) if (v[n]) c(0); else a(1); } else { while (n-- > 0) if (v[n]) c(0); else b(2); }",
  ],
  [
    "while (n-- > 0) if (more() && on) a(0); else b(0);",
    "if (on) { while (n-- > 0) if (more()) a(0); else b(0); } else { while (n-- > 0) { (void)more(); b(0); } }",
  ],
  [
    "while (n-- > 0) switch (v[n]) { case 1: if (on) { a(1); break; } b(1); /* fall through */ default: c(0); }",
    "if (on) { while (n-- > 0) switch (v[n]) { case 1: a(1); break; default: c(0); } } else { while (n-- > 0) switch (v[n]) { case 1: b(1); /* fall through */ default: c(0); } }",
  ],
  [
    'while (n-- > 0) if (system("") < 0 && on) a(0); else b(0);',
    'if (on) { while (n-- > 0) if (system("") < 0) a(0); else b(0); } else { while (n-- > 0) { (void)!system(""); b(0); } }',
  ],
  [
    "while (n-- > 0) { a(v[n] && on ? 1 : 2); b(on ? n : k); }",
    "if (on) { while (n-- > 0) { a(v[n] ? 1 : 2); b(n); } } else { while (n-- > 0) { a(2); b(k); } }",
  ],
  [
    "while (n-- > 0) if (v[n]) a(on ? 1 : 2); else a(1);",
    "if (on) { while (n-- > 0) a(1); } else { while (n-- > 0) if (v[n]) a(2); else a(1); }",
  ],
  [
    "while (n-- > 0) { if (on /* loud */ && /* set */ v[n]) a(0); b(0); }",
    "if (on) { while (n-- > 0) { if (v[n] /* set */) a(0); b(0); } } else { while (n-- > 0) { b(0); } }",
  ],
  [
    "while (n-- > 0) { if (v[n] /* set */ && on /* loud */) a(0); b(0); }",
    "if (on) { while (n-- > 0) { if (v[n] /* set */) a(0); b(0); } } else { while (n-- > 0) { b(0); } }",
  ],
  [
    "while (more()) for (; n > 0; n--) { if (k > 0) { if (more()) goto out; k--; } else b(n); } out: c(0);",
    "while (more()) { for (; n > 0 && k > 0; n--) { if (more()) goto out; k--; } for (; n > 0; n--) { b(n); } /* k <= 0 */ } out: c(0);",
  ],
];

test.each(SPLITS)("splits %s, and only once", async (body, expected) => {
  const result = await refine(around(body), { check: true });
  expect(
    bodyOf(result)
      .replace(/\s+/g, " ")
      .replace(/ \(void\)\w+;/g, ""),
  ).toBe(expected);
  expect((await refine(result.output)).output).toBe(result.output);
});

test.each([
  "for (int i = 0; i < n; i++) { if (*v > 0) a(i); else b(i); }",
  "for (int i = 0; i < n; i++) { int m = i; for (int j = i + 1; j < n; j++) if (v[j] < v[m]) m = j; if (m != i) a(m); }",
  "while (n != k) { if (n > k) n -= k; else k -= n; }",
  "for (unsigned long i = 0; more(); i++) { if (i > 18446744073709551615UL) return; a(0); }",
  "char s = k, t = n; while (more()) { __auto_type u = on ? s : t; a(sizeof u); }",
  "char s = k, t = n; while (more()) a(__builtin_add_overflow_p(n, 200, on ? s : t));",
  "volatile int *w = v; while (more()) a(*(on ? v : w));",
  'while (more()) { _Bool u[2] = { on ? "" : "x" }; a(*u); }',
  "for (; n > 0; n--) { if (more()) return; continue; if (k-- > 5) a(0); }",
  'long x = k; long long y = n; while (more()) __builtin_printf("%lld", on ? x : y);',
  "while (n-- > 0) a(v[n] / (on ? 0 : 2));",
  "while (n-- > 0) if (on ? more() : v[n]) a(n);",
])("has no phase test in %s", async (body) => {
  const { output, functions } = await refine(around(body));
  expect([output, functions[0].summary, functions[0].unsplit]).toEqual([
    around(body),
    "unchanged, nothing to gain",
    undefined,
  ]);
});

test.each([
  [
    "do { if (k < on) { a(k); k++; } else b(n); } while (--n > 0);",
    "k < on",
    "one-way",
    "no split takes it out of the loop",
  ],
  ["while (n > 0) { if (k < on) { k++; n--; } else k = 0; }", "k < on", "counter", "no split takes it out of the loop"],
  [
    "for (int i = 0; i < n; i++) { if (more()) { if (k + on > 0) a(i); else b(i); } }",
    "k + on > 0",
    "constant",
    "could overflow, trap, or read a va",
  ],
  [
    "while (more()) { if (on / k > 1) a(0); else b(0); }",
    "on / k > 1",
    "constant",
    "could overflow, trap, or read a va",
  ],
  [
    "for (int i = 0; i < n; i++) { a(i); b(i); c(i); a(n); b(n); c(n); if (on) a(0); }",
    "on",
    "constant",
    "a split would add 8 lines to take 2 out of a loop",
  ],
  [
    "for (int i = 0; i < n; i++) { static int t; if (on) a(t++); else b(i); }",
    "on",
    "constant",
    "a static variable would be copied",
  ],
  [
    "for (int i = 0; i < n; i++) { if (on) { again: a(i); if (more()) goto again; } else b(i); }",
    "on",
    "constant",
    "a label would be copied",
  ],
  [
    "for (int i = k; n > 0; i--) { if (i == on) { a(i); if (more()) break; } else b(i); }",
    "i == on",
    "one-way",
    "in a single round, a 'break' would lose its loop",
  ],
  [
    "for (v = (int[]){1}; n > 0; n--) if (n > k) a(*v); else b(*v);",
    "n > k",
    "one-way",
    "a compound literal would end",
  ],
  [
    "int i; for (i = 0; i < n; i++) { if (i < 0) goto out; if (on) a(i); else b(i); } out: c(0);",
    "on",
    "constant",
    "'out' would lose its last use",
  ],
  [`while (n-- > 0) { ${"a(n); ".repeat(17)}if (on) b(0); }`, "on", "constant", "a split would repeat over 16 lines"],
  ["for (int i = 0; i < n; i++) if (on) a(i);", "on", "constant", "one of the loops would do nothing"],
  ["while (n-- > 0) k = (on) ? k : v[n];", "on", "constant", "the loops would look alike"],
  ["int u = u; if (n > 0) u = k; while (n-- > 0) { if (u) a(0); else b(0); }", "u", "constant", "has no value"],
])("says why it does not split %s", async (body, phaseTest, kind, reason) => {
  const { output, functions } = await refine(around(body));
  expect(output).toBe(around(body));
  const column = body.lastIndexOf(`${phaseTest})`) + 1;
  expect(functions[0].unsplit.at(-1)).toEqual({
    test: phaseTest,
    line: 3,
    column,
    kind,
    reason: expect.stringContaining(reason),
  });
  expect(functions[0].summary).toContain(`not split on '${phaseTest}' (line 3), as `);
});

test("a comment stays with its branch, or goes with it", async () => {
  const body = `  for (; n > 0; n--) {
    // Warm up first.
    if (k > 0) { /* cold */
      k--;
    } else {
      /* warm */
      a(n); // the work
    }
    b(k);
  }`;
  expect(bodyOf(await refine(around(body)))).toBe(`  for (; n > 0 && k > 0; n--) {
    // Warm up first.
    /* cold */
    k--;
    b(k);
  }
  for (; n > 0; n--) { /* k <= 0 */
    /* warm */
    a(n); // the work
    b(k);
  }`);
});

test("the merge of two lists becomes three loops, however long its body", async () => {
  const order = "int d; if (!p) d = 1; else if (!q) d = -1; else d = p->key - q->key;";
  const steps =
    "if (d == 0) { a(0); p = p->next; q = q->next; } else if (d < 0) { a(1); p = p->next; } else { a(2); q = q->next; }";
  const text = `void a(int); struct s { int key; struct s *next; };\nvoid f(struct s *p, struct s *q) { while (p || q) { ${order} ${steps} } }`;
  expect((await refine(text)).functions[0].summary).toBe("1 loop became 3");
});

test("a header's comment is about all rounds, so it stands once above the phases", async () => {
  const body = "  for (; n > 0; n--) { // n rounds\n    if (n > k) a(n);\n    else b(n);\n  }";
  const { output } = await refine(around(body));
  expect(output.match(/n rounds/g)).toHaveLength(1);
  expect(output).toMatch(/\n {2}\/\/ n rounds\n {2}for .*\{\n[^/]*\/\* n <= k \*\//);
});

test("the comment behind a case's break stays with that case", async () => {
  const cases = "    case 0: a(n); break; /* first */\n    default: b(n); break; // other";
  const { output } = await refine(around(`  while (n-- > 0) {\n    switch (on) {\n${cases}\n    }\n  }`));
  expect(output).toContain("a(n); /* first */");
  expect(output).toContain("b(n); // other");
});

test.skipIf(!hasCompiler)("no result has a warning that its input lacks, and C89 stays C89", async () => {
  const warnings = (text, standard) => {
    const flags = [standard, "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-fsyntax-only", "-xc", "-"];
    const { stderr } = spawnSync("cc", flags, { input: text, encoding: "utf8" });
    return [...new Set(stderr.match(/\[-W.*\]|error/g))];
  };
  const used = (body) => around(`${body}\na(n + k + *v); if (!v) { return; }`);
  const flagged = "int i, first = 1; for (i = 0; i < n; i++) { int t = i; if (first) a(t); else b(t); first = 0; }";
  for (const [body, standard] of [...SPLITS.map(([one]) => [one, "-std=c99"]), [flagged, "-std=c89"]]) {
    const { output } = await refine(used(body));
    expect(output).not.toBe(used(body));
    expect(warnings(used(body), standard), output).toEqual(expect.arrayContaining(warnings(output, standard)));
  }
});

test("a property file opens whichever variables its points have", async () => {
  const text = "int f(int x, int z, int y, int m) { while (x > 0) { z++; if (y < m) y += 2; else x--; } return z; }";
  const { output } = await refine(text);
  expect(output).not.toBe(text);
  for (const props of [(await properties(text)).output, "while0(X,Z,Y,M) :- Y < M.", "while0(A,B,C,D) :- B < C."])
    expect((await refine(text, { props })).output).toBe(output);
  expect((await refine(text, { props: "while0(X,Z,Y,M) :- Z > 0." })).output).toBe(text);
});

test("a loop whose tests are on data is not searched, but one whose condition asks the same is", async () => {
  const fed = "void f(int *a, int n, int s) { while (n > 0) { s += a[n]; if (s > 9) g(1); else g(2); n--; } }";
  const direct = "void f(int *a, int n) { for (int i = 0; i < n; i++) if (a[i] > 0) do g(1); while (0); }";
  for (const text of [fed, direct])
    expect((await refine(text)).functions).toMatchObject([
      { summary: "unchanged, nothing to gain", loops: { before: 1 } },
    ]);
  const merge = `struct l { struct l *next; int key; }; void g(int); void f(struct l *a, struct l *b) { while (a || b) {
    int d; if (!a) d = 1; else if (!b) d = -1; else d = a->key - b->key;
    if (d < 0) { g(1); a = a->next; } else if (d > 0) { g(2); b = b->next; } else { g(3); a = a->next; b = b->next; } } }`;
  expect((await refine(merge)).functions[0].loops).toEqual({ before: 1, after: 3 });
});
