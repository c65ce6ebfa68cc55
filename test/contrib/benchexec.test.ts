import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { MAIN, scratch } from "../cli/shell.js";

const TASKS = "contrib/unbraid_benchexec/tasks";
const property = (name) => ({ property_file: `${TASKS}/properties/${name}.prp` });
const model = (name) => ({ settings: { language: "C", data_model: name } });
const [REACH, ENDS] = [property("unreach-call"), property("termination")];

function drive(run) {
  const { stdout, stderr } = spawnSync(
    "python3",
    ["-B", "test/contrib/drive.py", JSON.stringify({ files: ["a.c"], ...run })],
    {
      encoding: "utf8",
      env: { ...process.env, PYTHONPATH: ["contrib", process.env.PYTHONPATH].filter(Boolean).join(":") },
    },
  );
  expect(stderr).not.toContain("Traceback");
  return { answer: JSON.parse(stdout), warning: stderr };
}

test.each([
  ["terminate --no-refine --timeout 28 a.c", { options: ["terminate", "--no-refine"], walltime: 30 }],
  ["refine --timeout 8 a.c", { options: ["refine"], walltime: 30, cputime: 10 }],
  ["verify --timeout=5 a.c", { options: ["verify", "--timeout=5"], walltime: 30 }],
  ["verify --data-model ilp32 --function main --errors reach_error a.c", { ...REACH, ...model("ILP32") }],
  ["terminate --data-model lp64 --function main a.i", { ...ENDS, ...model("LP64"), files: ["a.i"] }],
  ["terminate --no-refine --function main a.c", { ...ENDS, options: ["--no-refine"] }],
  ["terminate --data-model unbounded a.c", { options: ["terminate"], ...model("unbounded") }],
  ["terminate --data-model unbounded --function main a.c", { ...ENDS, options: ["--data-model", "unbounded"] }],
  ["verify --errors=reach_error --function main a.c", { ...REACH, options: ["verify", "--errors=reach_error"] }],
  ["refine --data-model ilp32 a.c", { options: ["refine"], ...property("no-overflow"), ...model("ILP32") }],
  ["verify a.smt2", { ...REACH, files: ["a.smt2"] }],
  ["verify a.smt2", { options: ["verify"], property_file: "/dev/null", files: ["a.smt2"] }],
])("runs %s", (line, run) => {
  expect(drive(run)).toEqual({ answer: `unbraid ${line}`, warning: "" });
});

test.each([
  [/does not check/, { options: ["verify"], ...property("no-overflow") }],
  [/does not check/, { options: ["verify"], ...property("valid-memsafety") }],
  [/does not check/, { options: ["terminate"], ...property("no-overflow") }],
  [/does not check/, property("unreach-other-call")],
  [/does not check/, property("unreach-call-from-start")],
  [/does not check/, { options: ["verify"], property_file: "/dev/null" }],
  [/verify does not check/, { options: ["verify"], ...ENDS }],
  [/terminate does not check/, { options: ["terminate"], ...REACH }],
  [/needs --errors reach_error/, { ...REACH, options: ["--errors", "all"] }],
  [/needs --function main/, { ...REACH, options: ["--function=f"] }],
  [/needs --data-model ilp32/, { ...ENDS, ...model("ILP32"), options: ["--data-model", "lp64"] }],
  [/--assume/, { ...REACH, options: ["--assume", "argc == 1"] }],
  [/data model is LLP64/, { ...REACH, ...model("LLP64") }],
  [/language is Java/, { ...REACH, settings: { language: "Java" } }],
  [/one input file/, { ...REACH, files: ["a.c", "b.c"] }],
  [/not a command/, {}],
])("declines with %s", (reason, run) => {
  expect(drive(run)).toEqual({ answer: "unbraid --version", warning: expect.stringMatching(reason) });
});

test("a property counts by its whole text, and not by its name or spacing", () => {
  const { path } = scratch({
    "unreach-call.prp": `${readFileSync(REACH.property_file)}CHECK( init(main()), LTL(G ! overflow) )\n`,
    "other.prp": "\r\nCHECK(init(main()),\r\n LTL(F  end))\r\n",
  });
  expect(drive({ property_file: path("unreach-call.prp") }).answer).toBe("unbraid --version");
  expect(drive({ property_file: path("other.prp") }).answer).toMatch(/^unbraid terminate /);
});

test.each([
  ["true", { options: ["terminate"], files: ["examples/two-phases.c"] }],
  ["false(unreach-call)", { options: ["verify"], files: ["examples/paper/distance.c"] }],
  ["done", { options: ["refine"], files: ["examples/two-phases.c"] }],
  ["ERROR (input refused)", { options: ["verify"], files: ["absent.c"] }],
])("a run whose first option is the command gives %s", (status, run) => {
  expect(drive({ ...run, executable: MAIN }).answer).toBe(status);
});

const questions = readdirSync(TASKS)
  .filter((name) => name.endsWith(".yml"))
  .flatMap((name) => {
    const text = readFileSync(`${TASKS}/${name}`, "utf8");
    const field = (key) => new RegExp(`${key}: (.*)`).exec(text)[1];
    const task = { files: [`${TASKS}/${field("input_files")}`], ...model(field("data_model")) };
    const verdicts = text.matchAll(/properties\/(.*)\.prp\n *expected_verdict: (\w+)/g);
    return Array.from(verdicts, ([, asked, verdict]) => [name, asked, verdict, task]);
  });

test.each(questions)("the task %s, where %s is %s, gets that verdict or is declined", (_, asked, verdict, task) => {
  const isChecked = asked === "termination" || asked === "unreach-call";
  const status = !isChecked ? "unknown" : verdict === "true" ? "true" : `false(${asked})`;
  expect(drive({ ...task, ...property(asked), executable: MAIN }).answer).toBe(status);
});
