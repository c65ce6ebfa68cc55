import { expect, test } from "vitest";
import { Deadline, strictlyInTime } from "../../logic/deadline.js";
import { runZ3, startZ3 } from "../../logic/z3/z3.js";

const CUBES = `(declare-const x Int)(declare-const y Int)(declare-const z Int)
(assert (= (+ (* x x x) (* y y y) (* z z z)) 33))(check-sat)`;
const echo = (word) => runZ3({ script: `(echo "${word}")` }, 120)?.trim();

test("a caller that gives up while Z3 loads does not make it start again", () => {
  const thread = startZ3();
  runZ3({ script: '(echo "early")' }, 0.001);
  expect(startZ3()).toBe(thread);
  expect(echo("loaded")).toBe("loaded");
});

test("after a request that was given up or interrupted, the next gets its own reply", () => {
  expect(runZ3({ script: CUBES, isolated: true }, 0.05)).toBeUndefined();
  expect(echo("second")).toBe("second");
  expect(strictlyInTime(new Deadline(0.01), () => runZ3({ script: CUBES, isolated: true }, 1000))).toBeUndefined();
  expect(echo("third")).toBe("third");
});

test("work that never looks at its deadline is ended, and errors pass through", () => {
  const endless = () => {
    for (;;);
  };
  expect(strictlyInTime(new Deadline(0.01), endless)).toBeUndefined();
  expect(strictlyInTime(new Deadline(100), () => 7)).toBe(7);
  expect(() => strictlyInTime(new Deadline(100), () => BigInt("x"))).toThrow(SyntaxError);
});
