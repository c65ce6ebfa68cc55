import { expect, test } from "vitest";
import { refine } from "../../pipeline/index.js";

const HEAD =
  "void free(void *), unseen(void);\nstruct style { int wide, count, level; };\nunion both { int wide, count; };\n";
const refined = async (text, options = {}) => {
  const { output, diagnostics } = await refine(HEAD + text, { check: true, ...options });
  expect(diagnostics).toEqual([]);
  return output.slice(HEAD.length).replace(/\s+/g, " ");
};
const choice = (condition, n = "n") => `for (int i = 0; i < ${n}; i++) { if (${condition}) w += 2 * i; else w -= i; }`;

test.each([
  [
    "void f(struct style *s) { while (s->count > 0) { if (s->level < s->wide) s->level++; else s->count--; } }",
    "while (s->count > 0) { /* s->level >= s->wide */ s->count--; }",
  ],
  [
    "void f(char *p, int used, int size) { char *mid = p + used, *end = p + size; for (; p < end; p++) { if (p < mid) *p = 1; else *p = 2; } }",
    "for (; p < end && p < mid; p++) { *p = 1; } for (; p < end; p++) { *p = 2; } /* p >= mid */",
  ],
  [
    "void f(char *out, const char *p, const char *end) { for (; p < end; p++) { *out++ = *p; if (p + 1 < end) *out++ = 44; } }",
    "for (; end - p > 1; p++) {",
  ],
  [`int f(struct style *s, int n) { int w = s->wide; ${choice("s->wide")} return w; }`, "if (s->wide) { for"],
  [
    `int f(struct style *s) { int w = 0; ${choice("s->wide", "s->count")} return w; }`,
    "if (s->count > 0 && s->wide) { for",
  ],
  [`int f(int n, int k) { struct style s = {k, 1, 2}; int w = 0; ${choice("s.wide")} return w; }`, "if (s.wide) { for"],
  [
    "void f(struct style *s, int *restrict out, int n) { for (int i = 0; i < n; i++) { if (i < s->level) out[i] = 0; else out[i] = i; } }",
    "for (; i < n && i < s->level; i++) {",
  ],
  [
    "void f(struct style *s) { int i = 0; while (s->count > 0) { if (i < s->level) i++; else { s->count--; s->wide++; } if (s->wide < 0) { unseen(); return; } } }",
    "i < s->level",
  ],
])("%s is split", async (text, part) => {
  const output = await refined(text);
  expect(output).toContain(part);
  expect(output).not.toBe(text);
});

test.each([
  ["the pointer may be null", `int f(struct style *s, int n) { int w = 0; ${choice("s->wide")} return w; }`],
  [
    "it may have been freed",
    `int f(struct style *s, int n) { int w = s->wide; if (n < 1) free(s); ${choice("s->wide")} return w; }`,
  ],
  ["it has moved", `int f(struct style *s, int n) { int w = s->wide; s += n; ${choice("s->wide")} return w; }`],
  [
    "the member may have no value",
    `int f(int n) { struct style s; int w = 0; if (n > 5) s.wide = n; ${choice("w > i * n && s.wide")} return w; }`,
  ],
  [
    "a store may hit it",
    "void f(struct style *s, int *out, int n) { int w = s->wide; for (int i = 0; i < n; i++) { *out++ = w; if (s->wide) *out++ = 32; } }",
  ],
  [
    "a union has it",
    "void f(union both *u, int n) { int w = u->wide; for (int i = 0; i < n; i++) { u->count = i * w * n; if (u->wide) w++; else w--; } }",
  ],
  ["it is volatile", `int f(volatile struct style *s, int n) { int w = s->wide; ${choice("s->wide")} return w; }`],
  [
    "the last record may be cut short",
    "int f(struct style *p, struct style *end) { int w = 0; while (p < end) { if (p + 1 > end) return -1; w += p->wide; p++; } return w; }",
  ],
  [
    "its object may be out of scope",
    `int f(int **p, int n) { int w = 0; if (n == 0) { int t = 1; *p = &t; w = **p; } else w = **p; ${choice("**p")} return w; }`,
  ],
  [
    "a copy may have left it without a value",
    `int f(struct style *t, int n) { struct style s = {0}; int w = 0; s = *t; ${choice("w > i * n && s.wide")} return w; }`,
  ],
  [
    "another thread may change it",
    "int f(struct style *s, _Atomic int *turn, int n) { int w = s->wide; for (int i = 0; i < n; i++) { while (*turn); if (s->wide) w += i; else w--; } return w; }",
  ],
  [
    "it may be errno",
    "void *malloc(unsigned long); int f(int *e, int n) { int w = *e; for (int i = 0; i < n; i++) { if (!malloc(n)) w++; if (*e) w += i; else w--; } return w; }",
  ],
  [
    "its end may lie within an element",
    "int f(int *p, int bytes) { int w = 0, *end = (int *)((char *)p + bytes); for (; p < end; p++) { if (p + 1 == end) w = -w; else w++; } return w; }",
  ],
  [
    "its pointers need a cast",
    "int f(signed char *p, char *end) { int w = 0; for (; (char *)p < end; p++) { w += *p; if ((char *)p + 1 < end) w *= 2; } return w; }",
  ],
])("a loop stays if %s", async (_, text) => {
  expect(await refined(text)).toBe(text);
});

test("pointers that are only asked for equality are not ordered", async () => {
  const text =
    "int f(int *p, int *mark, int n) { int w = 0; for (; n > 0; n--, p++) { if (p == mark) w = 0; else w += *p; } return w; }";
  expect(await refined(text)).not.toMatch(/p [<>]=? mark|mark [-<>]|p - mark/);
});

test("ACSL speaks of cells", async () => {
  const text = "void f(struct style *s) { while (s->level < s->wide) s->level++; }";
  expect(await refined(text, { for: "termination", annotate: "acsl" })).toContain(
    "loop assigns s->level; loop variant s->wide - s->level;",
  );
});
