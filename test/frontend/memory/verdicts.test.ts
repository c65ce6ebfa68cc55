import { describe, expect, test } from "vitest";
import { convert, precondition, terminate, verify } from "../../../pipeline/index.js";

const HEAD = `#include <assert.h>
#include <stdlib.h>
#include <string.h>
struct pair { int x, y; }; struct node { struct node *next; int value; };
int __VERIFIER_nondet_int(void); void unseen(void *);
`;
const ask = (prover, text, options = {}) => prover(HEAD + text, { timeout: 20, ...options });
const inMain = (body, before = "") => `${before}\nint main(void) { ${body} return 0; }`;

describe.each([
  ["members", "struct pair s; s.x = 1; s.y = 5; assert(s.x < s.y);", "safe"],
  ["initialisers", "struct pair s = {.y = 2}; int a[] = {4, 5}; assert(s.x == 0 && s.y + a[1] == 7);", "safe"],
  ["braces that are left out", "struct pair a[2] = {1, 2, 3, 4}; assert(a[1].x == 2);", "unknown"],
  ["a copy of a struct", "struct pair s = {1, 2}, t; t = s; s.x = 9; assert(t.x == 1);", "safe"],
  ["a small array", "int a[8]; for (int k = 0; k < 8; k++) a[k] = k > 5 ? 5 : k; assert(a[7] != 5);", "unsafe"],
  [
    "a store out of bounds is no witness",
    "int a[2] = {0}; a[__VERIFIER_nondet_int()] = 1; assert(a[0] + a[1] == 1);",
    "unknown",
  ],
  ["nor does it hide a failure", "int a[4]; for (int i = 0; i <= 4; i++) a[i] = 0; assert(0);", "unknown"],
  ["a union", "union { int whole; unsigned char low; } w; w.whole = 257; w.low = 2; assert(w.whole == 258);", "safe"],
  ["a char store", "int x = 1; ((char *)&x)[1] = 1; assert(x == 257);", "safe"],
  ["memset", "struct pair s = {1, 2}; memset(&s.y, 0, sizeof s.y); assert(s.x == 1 && s.y == 0);", "safe"],
  ["memcpy", "struct pair s = {1, 2}, t; s.y++; memcpy(&t, &s, sizeof s); assert(t.y == 3);", "safe"],
  ["calloc", "int *p = calloc(2, sizeof *p); if (p) assert(p[1] == 0);", "safe"],
  ["free", "int *p = malloc(4), *q = malloc(4); if (!p || !q) return 0; *q = 1; free(p); assert(*q == 1);", "safe"],
  ["what was freed", "int *p = malloc(4), *q = p; if (!p) return 0; *p = 1; free(q); assert(*p == 1);", "unknown"],
  ["an allocation may fail, but not in a witness", "assert(malloc(4));", "unknown"],
  ["a local that has escaped", "int x = 1; unseen(&x); x = 2; unseen(0); assert(x == 2);", "unknown"],
  ["one that has not", "int x = 1, *p = &x; unseen(0); assert(*p == 1);", "safe"],
  ["memchr", 'char s[4] = "abc", *p = memchr(s, 98, 3); if (p) assert(p >= s && p < s + 3);', "safe"],
  ["a pointer in what it points to", "struct node n = {0}; n.next = &n; assert(!n.next->next);", "unknown"],
  [
    "an initialiser that runs again",
    "struct pair *p = 0, *q = 0; again:; struct pair s = {1, 2}; if (p) { assert(p->x == 5); return 0; } p = q ? q : &s; q = p; p->x = 5; goto again;",
    "unknown",
  ],
  ["an index that wraps", "int a[2] = {0}; size_t i = -1; a[i + 1] = 1; assert(a[0] == 0);", "unsafe"],
  [
    "rows of two lengths",
    "int a[6] = {0}, n = 2, m = 3, (*p)[n] = (void *)a, (*q)[m] = (void *)a; p[1][0] = 1; q[1][0] = 2; assert(p[1][0] == 2);",
    "unknown",
  ],
  [
    "a run through null is no witness",
    "int x = 0, *p = __VERIFIER_nondet_int() ? &x : 0, y = *p; assert(p);",
    "unknown",
  ],
])("%s", (_, body, verdict) => {
  test(`${body} is ${verdict}`, async () => expect((await ask(verify, inMain(body))).verdict).toBe(verdict));
});

describe("calls", () => {
  const [FLEXIBLE, TWO] = ["struct row { int n, a[]; };", "struct row *p = alloca(16), *q = alloca(16);"];
  const SWAP = "void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }";
  test.each([
    [SWAP, "int a = 1, b = 2; swap(&a, &b); swap(&b, &a); assert(a == 1);", "safe"],
    [SWAP, "struct pair s = {1, 2}; swap(&s.x, &s.y); assert(s.x == 1);", "unsafe"],
    ["int both(int *a, int *b) { *a = 1; *b = 2; return *a; }", "int x; assert(both(&x, &x) == 1);", "unknown"],
    ["int sum(struct pair s) { s.x += s.y; return s.x; }", "struct pair s = {1, 2}; assert(sum(s) == 3);", "safe"],
    ["int set(int *p) { *p = 2; return 0; }", "int x = 1; assert(x + set(&x) == 1);", "unknown"],
    [
      "int *fresh(void) { return malloc(4); }",
      "int *p = fresh(), *q = fresh(); *p = 1; *q = 2; assert(*p == 1);",
      "safe",
    ],
    ["struct pair g = {1, 2}; void bump(void) { g.x++; }", "bump(); assert(g.x == g.y);", "safe"],
    ["int *g; void down(void) { --*g; }", "g = alloca(4); *g = 2; down(); assert(*g == 1);", "safe"],
    ["void f(int *restrict a, int *b) { *b = 1; if (!a) *a = 2; }", "int x = 0; f(&x, &x); assert(x == 0);", "unknown"],
    [
      "int g; int five(int n) { unseen(0); if (g != 5) abort(); return n; }",
      "int y; g = 1; five(y = g); assert(y == 1);",
      "safe",
    ],
    ["int bits(float x) { return *(int *)&x; }", "int one = 1; assert(bits(one) == 1);", "unknown"],
    [
      "int same(struct pair s, struct pair *p) { return &s == p; }",
      "struct pair s = {0}; assert(same(s, &s));",
      "unknown",
    ],
    [
      FLEXIBLE,
      `${TWO} p->a[0] = 1; q->a[0] = 2; int i = 0; if (q->a[i] == 2) { *p = *q; assert(p->a[i] == 2); }`,
      "unknown",
    ],
    [FLEXIBLE, `${TWO} p[1].n = 1; p->a[0] = 2; assert(p[1].n == 1);`, "unknown"],
  ])("%s %s is %s", async (before, body, verdict) => {
    expect((await ask(verify, inMain(body, before))).verdict).toBe(verdict);
  });
});

describe("termination", () => {
  const RESTS = "this rests on each access staying inside its object, as any other is undefined";
  test.each([
    ["int f(const int *p, const int *end) { int s = 0; while (p < end) s += *p++; return s; }", "end - p"],
    ["void f(struct pair *p, struct pair *end) { while (p < end) p++; }", "end - p"],
    ["void f(struct pair *s) { while (s->x < s->y) s->x++; }", "s->y - s->x"],
    ["void f(int *restrict a, int *b) { while (*a < *b) ++*a; }", "*b - *a"],
    ["void f(int *a, int i) { while (a[i] > 0) a[i]--; }", "a[i]"],
    ["void f(const char *s) { for (size_t i = 0; i < strlen(s); i++); }", "strlen(s) - i"],
  ])("%s has %s, and needs no end of an object", async (text, ranking) => {
    const { verdict, loops, output } = await ask(terminate, text);
    expect([verdict, loops[0].ranking]).toEqual(["YES", ranking]);
    expect(output).not.toContain(RESTS);
  });

  test.each([
    ["void f(const char *p) { while (*p) p++; }", "end_of(p) - p"],
    ["void f(const int *p) { while (*p) p--; }", "p - start_of(p)"],
    ["void f(const char *s) { size_t i = 0; while (s[i]) i++; }"],
    ["void f(const char *p) { while ((p = strchr(p, 44))) p++; }", "end_of(p) - p"],
    ["void f(const char *p, int n) { while (n > 0) if (*p++ == 32) n--; }"],
    ["int f(const char *p) { return *p ? 1 + f(p + 1) : 0; }", "end_of(p) - p"],
    [
      "int next(const char **p) { return *(*p)++; } int main(int n, const char **v) { const char *p = v[0]; while (next(&p)); }",
    ],
  ])("%s ends, as objects do", async (text, ranking) => {
    const { verdict, loops, output } = await ask(terminate, text);
    expect(verdict).toBe("YES");
    expect(output).toContain(RESTS);
    if (ranking) expect(loops[0].ranking).toBe(ranking);
  });

  test.each([
    ["void f(struct node *c) { for (; c; c = c->next); }", "c follows c->next through a list, which may be a ring"],
    ["void f(struct node *c) { while (c) { struct node *n = c->next; c = n; } }", "may be a ring"],
    ["void f(void) { char *p; while (*p) p++; }", "p may point to no object"],
    ["void f(int *a, int *b) { while (*a <= *b) ++*a; }", "the store into *a may change *b"],
    ["void f(const char *s) { unsigned i = 0; while (s[i]) i++; }", "no ranking function"],
    ["void f(struct pair *s, char *out) { while (s->x < s->y) { s->x++; *out = 0; } }", "no ranking function"],
    ["void f(struct pair *s) { for (int i = 0; i < s->x; i++) unseen(0); }", "the call of unseen may change s->x"],
    ["struct none { int a[0]; }; void f(struct none *p) { while (*(char *)p) p++; }", "no ranking function"],
    ["void f(char *s) { while (strlen(s) > 1) s[0] = 1; }", "no ranking function"],
  ])("%s may not end", async (text, reason) => {
    const { verdict, output } = await ask(terminate, text, { timeout: 3 });
    expect(verdict).toBe("MAYBE");
    expect(output).toContain(reason);
  });

  test("an endless run names its cells", async () => {
    const { output } = await ask(terminate, "void f(struct pair *s) { while (s->x > 0) s->x += s->y; }");
    expect(output).toMatch(/^NO\ninputs:\n {2}s->x = \d+\n {2}s->y = \d+\n[\s\S]*s->x > 0/);
  });

  test("a const pointer does not make its object constant", async () => {
    const text = "int step[1] = {1}; void f(int n) { const int *s = step; while (n > 0) n -= s[0]; }";
    expect((await ask(terminate, text)).verdict).toBe("NO");
  });

  test("a static array is named after its function", async () => {
    const text =
      "void down(void) { static int left[1] = {3}; while (left[0] > 0) left[0]--; } int main(void) { down(); }";
    expect((await ask(terminate, text)).loops[0].ranking).toBe("left[0]");
  });

  test("a snippet's members are integers", async () => {
    const { loops } = await terminate("while (s->x > 0) { if (s->y < s->m) s->y++; else s->x--; }");
    expect(loops.map(({ ranking }) => ranking)).toEqual(["s->m - s->y", "s->x"]);
  });

  test.each(["void f(struct pair *s) { while (s->x < s->y) s->x++; }", "void f(const char *p) { while (*p) p++; }"])(
    "another prover can prove %s",
    async (text) => {
      const { output } = await convert(HEAD + text, { to: "koat" });
      expect((await terminate(output, { from: "koat" })).verdict).toBe("YES");
    },
  );
});

test("a precondition is on cells and null, and --assume takes it back", async () => {
  const text = "void f(struct pair *s, int *q) { assert(q); assert(s->x > s->y); }";
  const { condition, isWeakest } = await ask(precondition, text);
  expect([condition.split(" && ").sort(), isWeakest]).toEqual([["q != NULL", "s->x > s->y"], true]);
  expect((await ask(verify, text, { assume: condition })).verdict).toBe("safe");
  expect((await ask(verify, text, { assume: "s -> x > s->y" })).output).toMatch(/^unsafe[\s\S]*inputs:[^:]*q = NULL/);
});
