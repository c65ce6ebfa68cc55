import { describe, expect, test } from "vitest";
import { parse, run, seededInputs } from "../../../bench/interpreters/c-integer.js";
import { readKoat } from "../../../formats/koat/read.js";
import { convert, refine } from "../../../pipeline/index.js";
import { chooser } from "../../chooser.js";
import { koat, randomSystem } from "../random-system.js";
import { stepsFrom } from "../runs.mjs";

const to = "c-integer";
const NONDET = "__VERIFIER_nondet_int()";
const main = (body) => `extern int __VERIFIER_nondet_int(void);\nint main() {\n${body}\nreturn 0;\n}\n`;
const seeds = (count) => Array.from({ length: count }, (_, index) => index + 1);
const lastValue = (events, name) => events.findLast((event) => event.startsWith(`${name} = `))?.split(" ")[2];
const bodyOf = async (text) =>
  (await convert(text, { to })).output.replace(/\s+/g, " ").replace(/^.*int \w+; | return 0; } $/g, "");

/** Statements that mean the same in C and in JavaScript. The fuel ends every loop. */
function randomStatements(seed) {
  const { below, pick } = chooser(seed);
  const term = () => pick(["x", "y", "x - y + 1", "-x", "2 * -y", "x - (y - 1)", "0", "1", "3", NONDET]);
  const comparison = () => `${pick(["x", "y", NONDET])} ${pick(["<", "<=", "==", "!=", ">"])} ${term()}`;
  const test = () => pick([comparison, comparison, () => "x", () => `!(${test()} ${pick(["&&", "||"])} ${test()})`])();
  const block = (depth, inLoop) => Array.from({ length: 1 + below(3) }, () => statement(depth, inLoop)).join("\n");
  const statement = (depth, inLoop) => {
    const round = () => block(depth - 1, true);
    const simple = [
      () => `${pick(["x", "y"])} ${pick(["=", "+=", "-="])} ${term()};`,
      () => pick(["x++;", "--y;"]),
      () => `if (${test()}) { y++; ${pick(inLoop ? ["break", "continue", "break", "return 0"] : ["return 0"])}; }`,
    ];
    const compound = [
      () => `if (${test()}) { ${block(depth - 1, inLoop)} } else { ${block(depth - 1, inLoop)} }`,
      () => `for (; fuel > 0 && ${test()}; fuel--) { ${round()} }`,
      () => `do { fuel--; ${round()} } while (fuel > 0 && ${test()});`,
      () => `while (1) { fuel--; if (fuel < 0) break; ${round()} }`,
    ];
    return pick(depth > 0 ? [...simple, ...compound] : simple)();
  };
  return `fuel = 9; x = ${NONDET}; y = ${NONDET};\n${block(3, false)}\n${block(2, false)}`;
}

function runAsJavaScript(statements, input) {
  const events = [];
  const nondet = () => events.push("input") && Number(input());
  const set = (target, name, value) => events.push(`${name} = ${value}`) && Reflect.set(target, name, value);
  const variables = new Proxy({ x: 0, y: 0, fuel: 0 }, { set });
  new Function("variables", "__VERIFIER_nondet_int", `with (variables) { ${statements} }`)(variables, nondet);
  return [...events, "ends"];
}

describe("from a function", () => {
  test("random functions make the same stores and read the same inputs, refined or not", async () => {
    for (const seed of seeds(60)) {
      const statements = randomStatements(seed);
      const text = main(`int x, y, fuel;\n${statements}`);
      for (const { output } of [await convert(text, { to }), await refine(text, { to })]) {
        for (const inputs of seeds(8))
          expect(run(parse(output), seededInputs(inputs), 5000), `seed ${seed}`).toEqual(
            runAsJavaScript(statements, seededInputs(inputs)),
          );
      }
    }
  }, 120_000);

  test.each([
    ["do x--; while (x > 0);", "x = x - 1; while (x > 0) { x = x - 1; }"],
    ["if (x > 0) return 1; x = 2;", "if (x <= 0) { x = 2; }"],
    ["while (x) { if (x > 9) break; x++; }", "while (x != 0 && x <= 9) { x = x + 1; }"],
    ["for (; x < 9; x++) { if (x) continue; x *= 2; }", "while (x < 9) { if (x == 0) { x = x * 2; } x = x + 1; }"],
    [
      "while (x) { x--; if (x > 9) break; }",
      "cfrJump = 0; while (cfrJump == 0 && x != 0) { x = x - 1; if (x > 9) { cfrJump = 1; } } cfrJump = 0;",
    ],
  ])("%s", async (statements, expected) => {
    expect(await bodyOf(main(`int x; ${statements}`))).toBe(expected);
  });

  test("names are legal and distinct, and inputs are read", async () => {
    const text = "void f(int a_b, int ab) { int bool = 1, _1 = 2; while (ab) { int ab; a_b = ab; } }";
    const { output } = await convert(text, { to });
    expect(parse(output).variables).toEqual(["ab", "ab1", "bool1", "v1", "ab2"]);
    expect(output.match(/\w+(?= = __VERIFIER)/g)).toEqual(["ab", "ab1", "ab2"]);
  });
});

describe("from clauses", () => {
  const feeding = (first, then) => () => first.shift() ?? then();

  function reachableStates(program, state) {
    const states = new Map([[`start ${state}`, ["start", state]]]);
    for (const [location, values] of states.values())
      for (const { targets } of stepsFrom(program, location, values, 1)) states.set(targets[0].join(" "), targets[0]);
    return [...states.values()].map(([, values]) => values.join());
  }

  test.each([true, false])(
    "random systems (deterministic: %s) end in the states of the input",
    async (deterministic) => {
      for (const seed of seeds(60)) {
        const text = randomSystem(seed, { deterministic, steps: deterministic ? 9 : 5 });
        const input = readKoat({ file: "", text });
        for (const { output } of [await convert(text, { to }), await refine(text, { to, splits: "all" })]) {
          for (const inputs of seeds(10)) {
            const state = [BigInt((inputs % 5) - 2), BigInt((inputs % 3) - 1), 0n];
            const events = run(parse(output), feeding([...state], seededInputs(5 * inputs)));
            const states = reachableStates(input, state);
            expect(events.at(-1)).toBe("ends");
            expect(deterministic ? states.slice(-1) : states, `seed ${seed}`).toContain(
              ["x", "y", "n"].map((name) => lastValue(events, name)).join(),
            );
          }
        }
      }
    },
    120_000,
  );

  test("each of two overlapping steps can be taken, with each input", async () => {
    const text = koat("start(x) -> a(t) :|: t >= 1 && t <= 2\nstart(x) -> a(7)\nstart(x) -> a(8) :|: x > 100");
    const program = parse((await convert(text, { to })).output);
    const results = seeds(200).map((seed) => lastValue(run(program, feeding([0n], seededInputs(seed))), "x"));
    expect([...new Set(results)].filter((value) => value !== "0").sort()).toEqual(["1", "2", "7"]);
  });

  test.each([
    ["unsigned x = 2; while (x >= 0) x--;", "runs on"],
    ["unsigned x = 4294967290u; while (x > 0) x++;", "ends"],
    ["int x = -5; while (x / 2 != 0) x++;", "ends"],
    ["int x = 3; again: switch (x) { case 3: x = 4; goto again; case 4: spin(); }", "runs on"],
  ])("%s %s", async (statements, expected) => {
    const { output } = await refine(`void spin(void) { for (;;); }\n${main(statements)}`, { to });
    const outcomes = seeds(7).map((seed) =>
      run(
        parse(output),
        feeding([], () => BigInt((seed % 7) - 3)),
      ).at(-1),
    );
    expect(outcomes.includes("runs on")).toBe(expected === "runs on");
  });
});

test.each([
  "int x_1;",
  "int x = 1;",
  "int x; x++;",
  "int x; x = x / 2;",
  "int x; while (x) {}",
  "int x; while (true) { break; }",
  "int x; x = 2 * -x;",
  "return 0;",
])("the test of the grammar rejects %s", (statements) => {
  const opening = "typedef enum {false, true} bool;\n";
  expect(() => parse(opening + main("int x; x = -x * 2;"))).not.toThrow();
  expect(() => parse(opening + main(statements))).toThrow(SyntaxError);
});

test("no split is made that would need the helper variable", async () => {
  const text = main(
    "int x; int on; on = 1; while (on > 0 && x > 0) { if (__VERIFIER_nondet_int() > 0) { on = 0; } else { x = x - 1; } }",
  );
  expect((await refine(text)).output).toMatch(/break|continue/);
  expect((await refine(text, { to })).output).not.toContain("cfrJump");
});
