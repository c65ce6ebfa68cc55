import type { Program } from "../../chc/program.js";
import type { Version } from "../../chc/versions.js";
import { versionsFrom } from "../../chc/versions.js";
import { writeFact } from "../../formats/prolog/write.js";
import type { Properties } from "../../specialiser/generalise.js";
import type { Specialisation } from "../../specialiser/specialise.js";

/** One run of Algorithm 1: its properties, and the sets S0, S1, … as in the paper's Example 3. */
export function describeIterations(program: Program, properties: Properties, { iterations }: Specialisation): string {
  const given = [...properties].flatMap(([predicate, formulas]) =>
    formulas.map((constraint) => writeFact(program, { predicate, constraint })),
  );
  const sets = iterations.map((added, index) => {
    const facts = added.map(({ predicate, definition }) => writeFact(program, { predicate, constraint: definition }));
    return `S${index} = ${index > 0 ? `S${index - 1} + ` : ""}{ ${facts.join(" ")} }`;
  });
  return ["% properties", ...given, "% iterations", ...sets, `S${sets.length} = S${sets.length - 1}`, ""].join("\n");
}

export function describeMinimisation(before: readonly Version[], after: readonly Version[]): string {
  return `% minimised: ${versionsFrom(before).length} versions became ${versionsFrom(after).length}\n`;
}
