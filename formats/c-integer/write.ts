import { isLarge } from "../../syntax/types.js";
import type { Dialect } from "../transition-system/dialect.js";
import { type IntegerCode, type IntegerCondition, type IntegerProgram, negate } from "./code.js";
import { fromSystem } from "./from-system.js";
import { removeJumps } from "./remove-jumps.js";

const INDENT = "    ";

export const C_INTEGER: Dialect = {
  holdsCalls: false,
  costsPerStep: 0,
  soundAnswer: "a YES",
  write(system, { solver, note, hasAssertions }) {
    if (hasAssertions()) note("c-integer has no assertions, so whether the program is safe does not carry over");
    const output = writeCInteger(fromSystem(system, solver));
    if (output.match(/\b\d+/g)?.some((digits) => isLarge(BigInt(digits))))
      note("c-integer's int has no limits, and this has large numbers, so read it with --data-model unbounded");
    return output;
  },
};

/** A program in the grammar of the competition's C Integer category. */
export function writeCInteger(program: IntegerProgram): string {
  const { variables, code } = removeJumps(program);
  const lines = [
    "typedef enum {false, true} bool;",
    "",
    "extern int __VERIFIER_nondet_int(void);",
    "",
    "int main() {",
    ...variables.map((name) => `${INDENT}int ${name};`),
  ];
  printCode(code, INDENT, lines);
  return `${lines.join("\n")}\n${INDENT}return 0;\n}\n`;
}

function printCode(code: IntegerCode, indent: string, lines: string[]): void {
  for (const instruction of code) {
    if (instruction.kind === "assignment") {
      lines.push(`${indent}${instruction.name} = ${instruction.value};`);
      continue;
    }
    if (instruction.kind === "loop") {
      lines.push(`${indent}while (${printCondition(instruction.condition)}) {`);
      printCode(instruction.body, indent + INDENT, lines);
    } else if (instruction.kind === "if") {
      const { condition, yes, no } = instruction;
      const isInverted = yes.length === 0 && no.length > 0;
      lines.push(`${indent}if (${printCondition(isInverted ? negate(condition) : condition)}) {`);
      printCode(isInverted ? no : yes, indent + INDENT, lines);
      if (!isInverted && no.length > 0) {
        lines.push(`${indent}} else {`);
        printCode(no, indent + INDENT, lines);
      }
    } else throw new Error(`a ${instruction.kind} was left in the code`);
    lines.push(`${indent}}`);
  }
}

function printCondition(condition: IntegerCondition): string {
  if (condition.kind === "comparison") return `${condition.left} ${condition.relation} ${condition.right}`;
  if (condition.parts.length === 0) return condition.kind === "and" ? "true" : "false";
  return condition.parts
    .map((part) => (part.kind === "comparison" ? printCondition(part) : `(${printCondition(part)})`))
    .join(condition.kind === "and" ? " && " : " || ");
}
