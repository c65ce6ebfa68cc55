import { chooser } from "../chooser.js";

/**
 * A seeded system in the `koat` format over `x`, `y` and a step count `n`, whose graph is often irreducible. Unless it
 * is `deterministic`, guards overlap and steps have inputs. Runs stop, or get stuck, within `steps` steps.
 */
export function randomSystem(seed, { deterministic = false, costs = false, steps = 12 } = {}) {
  const { below, pick } = chooser(seed);
  const locations = Array.from({ length: 2 + below(6) }, (_, index) => `l${index}`);
  const value = (own) =>
    pick([own, own, `${own} + 1`, `${own} - 1`, "x", "y", "0", "1 - x + y", "-y", "x * y", deterministic ? own : "t"]);
  const rule = (source, guard) => {
    const arrow = costs ? pick(["->", "-{2}>", "-{0}>", "-{n + 1}>"]) : "->";
    const target = below(9) === 0 ? "end" : pick(locations);
    const inputs = deterministic ? "" : " && t >= 0 && t <= 1";
    return `${source}(x, y, n) ${arrow} ${target}(${value("x")}, ${value("y")}, n + 1) :|: n < ${steps} && (${guard})${inputs}`;
  };
  const rules = ["start", ...locations].flatMap((source) => {
    const [left, right] = [pick(["x", "y", "x + y", "x * x"]), pick(["0", "1", "y"])];
    const relations = pick([
      ["<", ">="],
      ["=", "!="],
      ["<", "=", ">"],
      ["<", ">"],
      deterministic ? [">"] : ["<=", ">="],
    ]);
    return relations.map((relation) => rule(source, `${left} ${relation} ${right}`));
  });
  return koat(rules.join("\n"), "x y n t");
}

export function koat(rules, variables = "x y") {
  return `(GOAL COMPLEXITY)\n(STARTTERM (FUNCTIONSYMBOLS start))\n(VAR ${variables})\n(RULES\n${rules}\n)\n`;
}
