import { chooser } from "../../chooser.js";

// Seeded functions on structs, unions, arrays and pointers. Their callers decide which of the pointers alias.

export const PRELUDE = `#include <stdlib.h>
#include <string.h>
struct pair { int x, y; unsigned char tag; int row[3]; };
union word { int whole; unsigned char low; short half[2]; struct { short lo, hi; } parts; };
struct mixed { int first; union { int one; unsigned other; }; };
extern int G, *GP, big[256];
extern struct pair GS;
static int hidden;
void poke(void), lend(int *where);
static void set(int *where, int value) { *where = value; }
static void swap(int *a, int *b) { int kept = *a; *a = *b; *b = kept; }
static void both(int *a, int *b) { *a = 1; *b = 2; G = *a; }
static void keep(int *where) { GP = where; }
static int *same(int *where) { return where; }
static int take(int *where) { return (*where)--; }
static void step(int *where) { where++; *where = 9; }
static void deeper(struct pair *pair, int n) { if (n > 0) deeper(pair, n - 1); else pair->y = 8; }
`;

/** The code of another file, which the prelude only declares. */
export const OTHER_FILE = `int G, *GP, big[256];
struct pair GS;
void poke(void) { G = 6; *GP = 7; }
void lend(int *where) { GP = where; }
`;

/** Each group has lvalues that may meet, and statements that make them. */
const GROUPS = [
  { of: ["s->x", "s->y", "t->x", "t->y", "*p", "p[1]"], by: ["s = t;", "*s = *t;", "deeper(t, 1);", "step(p);"] },
  {
    of: ["s->row[k]", "s->row[0]", "s->row[1]", "t->row[1]", "p[1]"],
    by: ["k = (k + 1) % 3;", "k = 1;", "step(s->row);"],
  },
  {
    of: ["l.row[k]", "l.row[0]", "l.row[2]", "l.x", "*q"],
    by: ["k = 2 - k;", "q = &l.row[k];", "l = *s;", "q = &l.x;", "step(&l.row[1]);"],
  },
  {
    of: ["w.whole", "w.low", "w.half[1]", "w.half[0]", "w.parts.hi"],
    by: ["w.whole = 65793;", "w.low = 200;", "w.half[1] = -2;"],
  },
  { of: ["mix.first", "mix.one", "mix.other"], by: ["memset(&mix.one, 0, sizeof(int));"] },
  {
    of: ["bytes[0]", "bytes[4]", "s->x", "s->y", "((short *)p)[1]", "*p"],
    by: ["((unsigned char *)s)[5] = 1;", "bytes[k] = 3;"],
  },
  {
    of: ["l.x", "l.y", "l.tag", "((unsigned char *)&l)[4]", "(&l.x)[1]"],
    by: ["memset(&l.y, 0, 5);", "memset(&l, 1, k * 4);", "memcpy(&l, t, sizeof l);", "((char *)&l)[k * 4] = 5;"],
  },
  {
    of: ["s->x", "s->y", "t->y", "s->row[0]"],
    by: ["memset(s, 0, sizeof *s);", "memmove(t, s, 8);", "memset(&t->y, 0, 4 + k);", 'strcpy((char *)s, "abcde");'],
  },
  {
    of: ["x", "y", "*GP", "G", "*q"],
    by: ["GP = &x;", "keep(&y);", "lend(&x);", "poke();", "q = same(&y);", "q = k ? &x : GP;"],
  },
  { of: ["G", "GS.x", "*p", "s->x", "hidden", "*GP"], by: ["poke();", "GP = p;", "GP = &hidden;", "GS = l;"] },
  { of: ["*one", "x", "*q", "*r", "*p"], by: ["q = r;", "q = p;", "q = one;", "lend(r); poke();", "GP = r; *GP = 4;"] },
  {
    of: ["*heap", "heap[1]", "*q", "x"],
    by: [
      "q = heap;",
      "q = &x; free(heap); heap = calloc(2, sizeof(int));",
      "q = heap + 1;",
      "GP = &G; q = &x; heap = realloc(heap, 8);",
    ],
  },
  { of: ["big[s->tag]", "big[0]", "big[k]", "s->tag", "t->tag"], by: ["t->tag = 1;", "k = 0;", "bytes[8] = 2;"] },
  {
    of: ["m[0][1]", "m[1][0]", "flat[2]", "flat[k]", "m[k & 1][0]"],
    by: ["k = 2;", "for (int *c = m[0]; c < m[0] + 2; c++) *c = 3;"],
  },
];
const NARROW = /low|half|parts|bytes|short|char|tag|other/;

function wordsFor(seed) {
  const { below, pick } = chooser(seed);
  const groups = [GROUPS[seed % GROUPS.length], ...(below(3) ? [] : [pick(GROUPS)])];
  const all = groups.flatMap((group) => group.of);
  const lvalues = [...new Set(Array.from({ length: 5 }, () => pick(all)))];
  const lvalue = () => pick(lvalues);
  const integer = () => pick([...lvalues.filter((one) => !NARROW.test(one)), "y"]);
  const value = () => pick([() => `${below(6)}`, () => `${below(6)}`, lvalue])();
  const store = () =>
    pick([
      () => `${lvalue()} = ${value()};`,
      () => `${lvalue()} = ${10 + below(80)};`,
      () => `(${lvalue()})${pick(["++", "--"])};`,
      () => pick(groups.flatMap((group) => group.by)),
      () => pick(groups.flatMap((group) => group.by)),
    ])();
  const call = () =>
    pick([
      () => `set(&${integer()}, ${below(9)});`,
      () => `swap(&${integer()}, &${integer()});`,
      () => `both(&${integer()}, &${integer()});`,
      () => `y = take(&${integer()});`,
      () => `if (k == 0 && (${lvalue()} = 4)) y = 1;`,
      () => `y = k ? (${lvalue()} = 2) : 0;`,
    ])();
  return { below, pick, lvalues, lvalue, value, store, call };
}

const PARAMETERS = "int n, struct pair *s, struct pair *t, int *p, unsigned char *bytes, int *restrict r";
const LOCALS = `int k = 0, x = 1, y = 2, *q = &x, *one = &x, m[2][2] = {{1, 2}, {3, 4}}, *flat = &m[0][0];
int *heap = calloc(2, sizeof(int));
struct pair l = {1, 2, 3, {4, 5, 6}};
struct mixed mix; mix.first = 0; mix.one = 1;
union word w; w.whole = 0;`;

export const ALIASINGS = 12;

/** Calls a function with the pointers aliased in one of those ways. `afterwards` may look at `u`, `v` and `z`. */
export function callerOf(name, aliasing, afterwards = "") {
  return `struct pair u = {1, 2, 0, {3, 4, 5}}, v = {0, 3, 1, {2, 1, 0}};
int z[3] = {2, 1, 0}, own = 3;
G = 1; GP = &G; hidden = 0; GS = u; memset(big, 0, sizeof big);
struct pair *s = ${aliasing} == 5 ? &GS : &u, *t = ${aliasing} % 2 ? s : &v;
int *p = ${aliasing} % 3 == 0 ? &s->x : ${aliasing} % 3 == 1 ? z : ${aliasing} > 6 ? t->row : &GS.x;
unsigned long result = ${name}(n, s, t, p, ${aliasing} % 4 < 3 ? (unsigned char *)s : (unsigned char *)&v, &own);
${afterwards}`;
}

/** A function without inputs to speak of. It ends in `ENDING`, which can ask about its `lvalues`. */
export function randomSteps(seed, name) {
  const { below, lvalues, store, call } = wordsFor(seed);
  const statement = () => (below(4) ? store() : call());
  const steps = Array.from({ length: 1 + below(4) }, () =>
    below(8) ? statement() : `for (int i = 0; i < 2; i++) { ${statement()} }`,
  );
  const text = `unsigned long ${name}(${PARAMETERS}) {
${LOCALS}
${lvalues.map((one, index) => `${one} = ${index + 1};`).join("\n")}
${steps.join("\n")}
ENDING
return 0;
}
`;
  return { text, lvalues, aliasing: below(ALIASINGS) };
}

/** A function whose loop asks about memory and walks a pointer. Unless `n` is positive, `maybe` is null. */
export function randomWalk(seed, name) {
  const { below, pick, lvalues, lvalue, store, call } = wordsFor(seed);
  const atom = () =>
    pick([
      lvalue,
      () => `${lvalue()} ${pick(["<", "<", ">=", "==", "!="])} ${pick([lvalue, () => `${below(4)}`, () => "i"])()}`,
      () => `i ${pick(["<", ">="])} ${lvalue()}`,
      () => pick(["maybe->x", "maybe->tag > 0", "i < maybe->y"]),
      () =>
        pick([
          "at < mid",
          "at == from",
          "at != mid",
          "end - at > 2",
          "at + 1 < end",
          "last",
          "maybe && maybe->x",
          "n > 0 && maybe->y > i",
        ]),
    ])();
  const step = () =>
    pick([() => "", () => "", () => `(${lvalue()})++;`, store, () => (below(3) ? "last = at;" : call())])();
  const arm = () => `${step()} sum = sum * 31 + ${below(100)} + ${lvalue()};`;
  const body = `{\n${below(3) ? "" : step()}\nif (${atom()}) { ${arm()} } else { ${arm()} }\n}`;
  const loop = pick([
    `for (; i < n; i++, at++) ${body}`,
    `for (; at ${pick(["<", "!="])} end; at++, i++) ${body}`,
    `while (i < n && ${lvalue()} < 9) { ${body} i++; at++; }`,
  ]);
  return `unsigned long ${name}(${PARAMETERS}) {
${LOCALS}
int i = 0, line[8] = {0}, *from = line, *at = from, *mid = from + 2, *end = from + n, *last = 0;
struct pair *maybe = n > 0 ? t : 0;
unsigned long sum = ${below(2) ? "0" : lvalues.join(" + ")};
${loop}
return sum + ${lvalues.join(" + ")};
}
`;
}
