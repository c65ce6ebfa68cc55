import { chooser } from "../../chooser.js";

/** A seeded function whose loop tends to end, but not by one linear function. Each round calls `see`. */
export function randomRankingLoop(seed, name) {
  const { below, pick } = chooser(seed);
  const see = () => `see(${below(100)}, ${pick(["a", "b", "c"])});`;
  const jump = () => pick(["break;", "break;", "continue;", "return b;"]);
  const extra = () =>
    pick([
      () => `if (${pick(["more()", "b == 2", "a < c", "c > 4"])}) ${jump()}`,
      () => `for (int k = 0; k < 2; k++) ${see()}`,
      () => `for (int u = b % 3, v = 2; u > 0; v--) { u += v; ${see()} }`,
      () => `{ int t = a; see(7, t); }`,
      () => `switch (more()) { case 0: ${see()} break; default: ${pick(["", "continue;"])}; }`,
      see,
    ])();
  const maybe = () => (below(4) ? "" : extra());
  const arm = (...steps) => `{ ${maybe()} ${steps.join(" ")} ${below(3) ? "" : maybe()} }`;
  const any = () => pick(["more() * 3", "c", "5", "more()"]);
  const coin = () => pick(["more()", "!more()", "more() && c > 0", "(on = more()) != 0", "c++ > 0"]);
  const [condition, steps] = pick([
    () => ["a > 0", `a += b; ${maybe()} b--;`],
    () => ["a > 0", `a += b; b += c; ${maybe()} c--;`],
    () => ["a < c", `a += b; b++;`],
    () => ["a > 0", `a += b; b = -b - 1;`],
    () => ["a > 0", `a = b; b--;`],
    () => ["a + b > 0", `a--; b = -2 * b;`],
    () => ["a > 0", `on = a; a = b - 1; b = on;`],
    () => ["a != c", `if (a > c) ${arm("a--;")} else ${arm("a++;")}`],
    () => ["(a > 0 || b > 0)", `if (a > 0) ${arm("a--;")} else ${arm("b--;")}`],
    () => ["a > 0", `if (b > 0) ${arm("b--;")} else ${arm("a--;", `b = ${any()};`)}`],
    () => ["a > 0", `if (c > 0) ${arm("a -= c;")} else ${arm("a += c - 1;")}`],
    () => ["a > 0 && b > 0", `if (${coin()}) ${arm("a--;", `b = ${any()};`)} else ${arm("b--;")}`],
    () => ["a > 0 && b > 0", `if (${coin()}) ${arm("b--;")} else ${arm("a--;", `b = ${any()};`)}`],
    () => ["a > 0 && b > 0", `if (${coin()}) ${arm("a--;", `b = ${any()};`)} b--;`],
    () => ["a > 0 && b > 0", `if (${coin()}) b--; else a--, b = more();`],
    () => [
      "a > 0 && b > 0",
      `if (${coin()}) { a--; b = ${any()}; ${pick(["", "continue;"])} } b--; if (b == 2) ${jump()}`,
    ],
    () => [
      "a > 0 && b > 0 && c > 0",
      `if (more()) ${arm("a--;", "b = more();")} else if (more()) ${arm("b--;", "c = more() + 1;")} else ${arm("c--;")}`,
    ],
  ])();
  const body = `${see()} ${maybe()} ${steps} ${maybe()}`;
  const plain = below(3) ? body : steps;
  const loop = pick([
    `while (${condition}) { ${body} }`,
    `while (${condition}) { ${plain.includes("else {") ? plain.replaceAll("{ ", `{ ${see()} `) : body} }`,
    `while (${condition} && more()) { ${body} }`,
    `while (on = more(), ${condition}) { ${body} }`,
    `for (; ${condition}; ${see().slice(0, -1)}) { ${plain} }`,
    `for (int i = 0; ${condition}; see(i++, b)) { ${plain} }`,
    `do { ${body} } while (${condition});`,
    `while (1) { if (!(${condition})) break; ${body} }`,
    `for (;;) { ${body} if (!(${condition})) break; }`,
  ]);
  return `int ${name}(int a, int b, int c) {
int on = 0;
${below(6) ? loop : `for (int j = 0; j < 2; j++) { ${loop} a = 2; }`}
see(101, on); see(102, b); see(103, c);
return a;
}
`;
}
