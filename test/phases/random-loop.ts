import { chooser } from "../chooser.js";

/** A seeded function whose loop tends to have phase tests. Each round calls `see`, which ends a run that goes on too long. */
export function randomLoop(seed, name) {
  const { below, pick } = chooser(seed);
  const [stepped, fixed] = [() => pick(["a", "a", "i", "i", "b"]), () => pick(["c", "c", "b", "0", "3"])];
  const side = () =>
    pick([stepped, stepped, stepped, () => `${stepped()} ${pick(["+ 1", "- 1", "+ 2", "* 2", "+ c", "- c"])}`])();
  const bound = () => pick([fixed, fixed, fixed, () => `c ${pick(["- 1", "+ 1", "/ 2"])}`, () => "-c"])();
  const comparison = () => {
    const [left, right] = [side(), bound()];
    // A compiler would fold "b > b" away, and with it an overflow in the original.
    return left.includes(right) ? comparison() : `${left} ${pick(["<", "<", "<=", ">", ">=", "==", "!="])} ${right}`;
  };
  const atom = () =>
    pick([
      comparison,
      comparison,
      comparison,
      () => pick(["on", "!on", "c", "c > 0", "c + 1 > 3", "6 / c > 1", "p"]),
    ])();
  const test = () =>
    pick([atom, atom, atom, atom, () => `${atom()} && ${atom()}`, () => `${pick([atom(), "more()"])} || ${atom()}`])();
  const step = () =>
    pick([
      `${stepped()}++;`,
      `${stepped()}++;`,
      `${stepped()}--;`,
      `${stepped()} += 2;`,
      "on = 1;",
      "on = 0;",
      "i = 0;",
      "",
    ]);
  const see = () => `see(${below(100)}, ${pick([stepped, stepped, () => `${atom()} ? a : b`])()});`;
  const arm = (depth) =>
    depth === 0 && below(5) === 0
      ? branch(1)
      : `${step()} ${see()} ${below(8) ? "" : pick(["break;", "continue;", "if (more()) break;", "return a;"])}`;
  const branch = (depth) =>
    below(8)
      ? `if (${test()}) { ${arm(depth)} } else { ${arm(depth)} }`
      : `switch (${pick(["c", "on", "i"])}) { case 0: ${arm(1)} break; case 1: ${arm(1)} ${pick(["", "break;"])} default: ${arm(1)} }`;
  const body = `{\n${below(3) ? "" : step()}\n${branch(0)}\n${below(2) ? "" : step()}\n}`;
  const condition = pick([
    comparison,
    comparison,
    comparison,
    test,
    () => pick(["a-- > 0", "more()", "i < c && more()"]),
  ])();
  const loop = pick([
    `while (${condition}) ${body}`,
    `while (${condition}) ${body}`,
    `for (i = ${pick(["0", "b"])}; ${condition}; i++) ${body}`,
    `for (int i = ${pick(["0", "a"])}; ${condition}; i${pick(["++", "--"])}) ${body}`,
    `do ${body} while (${condition});`,
  ]);
  return `int ${name}(int a, int b, int c) {
${pick(["int", "int", "int", "long", "unsigned", "short"])} i = ${pick(["0", "b"])};
int on = ${pick(["0", "1", "b > 0"])};
const char *p = c % 2 ? "" : 0;
${loop}
see(100, i); see(101, on); see(102, b); see(103, !p);
return a;
}
`;
}
