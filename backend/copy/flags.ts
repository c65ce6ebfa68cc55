// The helper variables by which a round leaves more than its own loop.

import { INT } from "../../syntax/types.js";
import type { Flag, Shape } from "../shape.js";
import { type Statements, single } from "./replacement.js";

/** Those that a shape may set, and that no loop in it declares. */
export function flagsRaisedIn(shape: Shape): Flag[] {
  switch (shape.kind) {
    case "rebuilt":
      return [];
    case "phase":
      return [shape.copy.ending, ...(shape.copy.marks ?? []).map(({ flag }) => flag)].filter(
        (one) => one !== undefined,
      );
    case "choice":
      return [...new Set(shape.arms.flatMap((arm) => flagsRaisedIn(arm.shape)))];
    default: {
      const all = [shape.first, shape.rest].flatMap((part) => (part ? flagsRaisedIn(part) : []));
      return [...new Set(all)].filter((flag) => shape.kind === "row" || flag !== shape.marks?.flag);
    }
  }
}

export function flagDeclaration(name: string): Statements {
  const variable = { name, type: INT, storage: "automatic", declaredAt: -1, addressTaken: false } as const;
  return { ...single(`int ${name} = 0;`), declared: [variable] };
}

export function breakIf(tests: readonly string[]): Statements {
  return { ...single(`if (${tests.join(" || ")}) break;`), count: Math.min(1, tests.length) };
}
