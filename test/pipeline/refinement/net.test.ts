import { afterEach, expect, test, vi } from "vitest";
import { CheckError, refine } from "../../../pipeline/index.js";

// Faults are put into the first function's rewrite, as no input is known that has one.
const fault = vi.hoisted(() => ({ lines: undefined, edits: undefined }));
vi.mock("../../../backend/edits.js", async (original) => {
  const real = await original();
  const editsFor = (subject, ...rest) => {
    const made = real.editsFor(subject, ...rest);
    if (subject.flow.definition.name !== "f" || !fault.lines) return made;
    const spoilt = (edit) => ({ ...edit, text: fault.lines(edit.text.split("\n")).join("\n"), marks: [] });
    return { ...made, edits: made.edits.map(spoilt) };
  };
  return { ...real, editsFor };
});
vi.mock("../../../simplifier/passes.js", async (original) => {
  const real = await original();
  const simplificationsOf = (unit, flow, assumed) =>
    flow.definition.name === "f" && fault.edits
      ? fault.edits(unit.source.text)
      : real.simplificationsOf(unit, flow, assumed);
  return { simplificationsOf };
});
afterEach(() => Object.assign(fault, { lines: undefined, edits: undefined }));

const FIRST = `void use(int);
int t;
void f(int n, int on) {
  while (n > 0) {
    const int t = n--;
    if (on) use(t); else use(0);
  }
  use(t);
}
`;
const SECOND = "void g(int x, int y, int m) { int k = 2; while (x > 0) { if (y < m) y += k; else x--; } }\n";
const replacing = (from, to) => (lines) => lines.map((line) => line.replace(from, to));

test("without a fault, both functions are refined", async () => {
  const { functions, diagnostics } = await refine(FIRST + SECOND);
  expect([functions.map(({ status }) => status), diagnostics]).toEqual([["refined", "refined"], []]);
});

test.each([
  ["a lost bracket", (lines) => lines.slice(0, -1), /never closed/],
  ["a syntax error", replacing("use(t);", "use(t) else;"), /cannot be read/],
  ["a stray jump", (lines) => [...lines, "break;"], /belongs to no loop/],
  ["an undeclared helper", replacing("use(0)", "use(cfr_value)"), /cfr_value would not be declared/],
  ["a lost declaration, which a global covers up", replacing("const int t =", "t ="), /t would be another one/],
  ["a declaration that hides a later use", (lines) => ["int t;", ...lines], /t would be another one/],
  ["a second declaration", replacing("int t =", "int t; int t ="), /t would be declared twice/],
  ["a clash with a parameter", (lines) => ["int on;", ...lines], /on would be declared twice/],
  ["an exception", () => null.lines, /Cannot read/],
])("%s costs only its function, and is called our bug", async (_, lines, cause) => {
  fault.lines = lines;
  const { output, functions, diagnostics } = await refine(FIRST + SECOND, { strict: true });
  expect(output.startsWith(FIRST)).toBe(true);
  expect(functions.map(({ status }) => status)).toEqual(["skipped", "refined"]);
  expect(diagnostics).toMatchObject([{ severity: "warning", place: { line: 3 }, message: /bug in unbraid/ }]);
  expect(diagnostics[0].message).toMatch(cause);
  await expect(refine(FIRST + SECOND, { check: true })).rejects.toThrow(CheckError);
});

test.each([
  ["a lost declaration", (text) => [{ start: text.indexOf("const"), end: text.indexOf("n--"), text: "" }]],
  ["an exception", () => null.edits],
])("%s in --simplify leaves the function as it was refined", async (_, edits) => {
  const refined = (await refine(FIRST)).output;
  fault.edits = edits;
  const { output, diagnostics } = await refine(FIRST + SECOND, { simplify: true });
  expect(output.startsWith(refined)).toBe(true);
  expect(output).toContain("y += 2");
  await expect(refine(FIRST, { simplify: true, check: true })).rejects.toThrow(CheckError);
  expect(diagnostics.map(({ message }) => message)).toEqual([expect.stringMatching(/bug in unbraid/)]);
});
