import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { clausesOf } from "../../chc/program.js";
import { versionsFrom } from "../../chc/versions.js";
import { and, substitute } from "../../logic/formula.js";
import { loadSolver, Solver } from "../../logic/solver.js";
import { readUnit, tryLowering } from "../../pipeline/functions.js";
import { refine } from "../../pipeline/index.js";
import { refineFunction } from "../../pipeline/refine-function.js";

// To add a fixture, add one .c file and run `npx vitest run -u`.
const paths = ["examples", "test/fixtures"].flatMap((folder) =>
  readdirSync(folder).flatMap((name) => (name.endsWith(".c") ? [`${folder}/${name}`] : [])),
);

describe.each(paths)("%s", (path) => {
  const text = readFileSync(path, "utf8");

  test("gives the expected output, with either solver", async () => {
    const { output } = await refine(text);
    await expect(output).toMatchFileSnapshot(`../fixtures/expected/${path.split("/").at(-1)}`);
    expect((await refine(text, { solver: "z3" })).output).toBe(output);
  });

  test("is closed by Z3's account (Lemma 1), and drops only infeasible clauses", async () => {
    const z3 = await loadSolver("z3", "int");
    const unit = readUnit(text, {});
    for (const [found, purpose] of unit.functions.flatMap((found) => [
      [found, "analysis"],
      [found, "rebuilding"],
    ])) {
      const { flow, program } = tryLowering(unit, found, { purpose });
      if (!program) continue;
      const settings = { solver: new Solver("int"), splits: "paying", maxGrowth: 8 };
      for (const { predicate, definition, rules } of versionsFrom(
        refineFunction({ unit, flow, program }, settings, purpose === "rebuilding").entries,
      )) {
        for (const clause of clausesOf(program, predicate)) {
          const body = and([definition, clause.constraint]);
          const rule = rules.find((kept) => kept.clause === clause);
          if (!rule) expect(z3.check(body), `${predicate} drops a clause`).toBe("unsat");
          for (const [index, target] of rule?.targets.entries() ?? []) {
            const escapes = z3.negate(substitute(target.definition, clause.calls[index].updates));
            expect(z3.check(and([body, escapes])), `${predicate} calls ${target.predicate}`).toBe("unsat");
          }
        }
      }
    }
  });
});
