// `terminate` on a file without `main`.

import type { Deadline } from "../../logic/deadline.js";
import { counted } from "../../syntax/counted.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import type { Readable } from "../input/input.js";
import { describeReason } from "./reasons.js";
import type { FunctionAnswer, TerminateResult } from "./terminate-result.js";

/** Most functions need next to no time, so one may take the even shares of several. */
const SHARES_PER_FUNCTION = 4;
const MAX_SHARE = 0.6;
const MAX_RANKINGS = 3;

export async function decideEachFunction(
  programs: readonly Readable[],
  deadline: Deadline,
  decide: (program: Readable, deadline: Deadline) => Promise<TerminateResult>,
): Promise<TerminateResult> {
  const functions: FunctionAnswer[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const [index, program] of programs.entries()) {
    const left = programs.length - index;
    const share = left === 1 ? 1 : Math.min(MAX_SHARE, SHARES_PER_FUNCTION / left);
    const { diagnostics: own, ...answer } = await decide(program, deadline.part(share));
    functions.push({ name: program.name ?? "", line: program.line ?? 0, ...answer });
    // Why a function could not be read is on its line.
    const isSaid = ({ message }: Diagnostic): boolean =>
      answer.reasons?.some(({ reason }) => message.startsWith(reason)) ?? false;
    diagnostics.push(...own.filter((one) => !diagnostics.includes(one) && !isSaid(one)));
  }
  const verdict = (["NO", "MAYBE"] as const).find((one) => functions.some((found) => found.verdict === one)) ?? "YES";
  const lines = functions.map((found) => {
    const ending = found.condition === undefined ? "" : `; it ends if ${found.condition}`;
    return `${found.name} at line ${found.line}: ${[found.verdict, ...gistOf(found)].join(", ")}${ending}`;
  });
  const output = [verdict, ...lines, "--function NAME gives the whole argument for one of them", ""].join("\n");
  return { verdict, output, loops: functions.flatMap(({ loops }) => loops), functions, diagnostics };
}

function gistOf(found: FunctionAnswer): string[] {
  const { verdict, loops, reasons = [], recurrentSet = [], inputs = [], restsOnAccesses } = found;
  if (verdict === "MAYBE") return reasons.slice(0, 1).map(describeReason);
  if (verdict === "YES") {
    const rankings = loops.flatMap(({ ranking }) => ranking ?? []);
    const proof =
      rankings.length > MAX_RANKINGS ? counted(rankings.length, "ranking function") : rankings.join(" and ");
    return [...(proof ? [`by ${proof}`] : []), ...(restsOnAccesses ? ["if each access stays inside its object"] : [])];
  }
  const given = inputs.map(({ name, value, isNull }) => `${name} = ${isNull ? "NULL" : value}`);
  const isAll = inputs.length > 0 && inputs.every(({ kind }) => kind === "parameter");
  return [`in the ${recurrentSet[0]?.location}`, ...(isAll ? [`from ${given.join(", ")}`] : [])];
}
