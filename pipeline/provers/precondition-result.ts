import type { Places } from "../../chc/places.js";
import { PROLOG_NOTATION, variableNamer, writeAtom } from "../../formats/prolog/write.js";
import { Words } from "../../frontend/memory/words.js";
import type { Theory } from "../../logic/formula.js";
import { atomsOf, type Formula } from "../../logic/formula.js";
import type { Notation } from "../../logic/print.js";
import { C_NOTATION, printFormula } from "../../logic/print.js";
import type { Variable } from "../../logic/term.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import { INT, isUnbounded } from "../../syntax/types.js";
import type { Input } from "../input/input.js";
import { describeReason, unseenReasons } from "./reasons.js";

export interface PreconditionResult {
  /** A C expression over the parameters, or for clauses, a constraint in Prolog syntax over `inputs`. */
  readonly condition: string;
  readonly inputs: readonly string[];
  /** It is proved that each other input can fail. */
  readonly isWeakest: boolean;
  /** The condition on the first line, then whether it is the weakest. */
  readonly output: string;
  readonly diagnostics: readonly Diagnostic[];
}

const NOT_WEAKEST = "; a weaker one may exist";

/** For a program that could not be analysed. */
export function noPrecondition(reason: string, diagnostics: readonly Diagnostic[]): PreconditionResult {
  const output = ["0", `a sufficient precondition${NOT_WEAKEST}`, reason, ""].join("\n");
  return { condition: "0", inputs: [], isWeakest: false, output, diagnostics };
}

interface Found {
  readonly safe: Formula;
  readonly parameters: readonly Variable[];
  readonly isWeakest: boolean;
}

export function describePrecondition(
  found: Found,
  input: Input,
  { assume, init }: { readonly assume?: string; readonly init: string },
): PreconditionResult {
  const { c } = input;
  const { condition, inputs, isWeakest } = c?.places
    ? inC(found, c.function, c.places)
    : inProlog(found, input.program.theory);
  const assuming = assume === undefined ? "" : ` where ${assume}`;
  const over = c ? assuming : ` on ${writeAtom(init, inputs)}`;
  const status = isWeakest ? `the weakest precondition${over}` : `a sufficient precondition${over}${NOT_WEAKEST}`;
  const hidden = inputs.filter((name) => name.startsWith("::") && condition.includes(name));
  const legend = hidden.map((name) => `${name} is the global ${name.slice(2)}, which the parameter hides`);
  const output = [
    condition,
    status,
    ...legend,
    ...(isWeakest ? [] : unseenReasons(input).map(describeReason)),
    "",
  ].join("\n");
  return { condition, inputs, isWeakest, output, diagnostics: input.diagnostics };
}

type Spelt = Pick<PreconditionResult, "condition" | "inputs" | "isWeakest">;

function inC({ safe, parameters, isWeakest }: Found, within: string, places: Places): Spelt {
  const ownName = variableNamer();
  const nameOf = (name: Variable): string => places.nameOf(name, within, parameters) ?? ownName(name);
  const inputs = parameters.map(nameOf);
  const operand = (name: Variable): string => castFor(name, safe, places) + nameOf(name);
  const words = new Words({ ...C_NOTATION, isReadable: true }, places.variableOf, operand);
  return { inputs, condition: words.strengthened(safe), isWeakest: isWeakest && words.isSayable(safe) };
}

function inProlog({ safe, parameters, isWeakest }: Found, theory: Theory): Spelt {
  const nameOf = variableNamer();
  const inputs = parameters.map((name) => nameOf(name));
  const notation: Notation = { ...PROLOG_NOTATION, truth: ["false", "true"], isReadable: theory === "int" };
  return { inputs, condition: printFormula(safe, notation, nameOf), isWeakest };
}

/** The condition is about mathematical integers, so an unsigned operand must not make it wrap. */
function castFor(name: Variable, formula: Formula, places: Places): string {
  const type = places.typeOf(name);
  const isComputed = atomsOf(formula).some(
    ({ kind, variables, term }) =>
      variables.includes(name) &&
      (variables.length > 1 ||
        kind.endsWith("multiple") ||
        term.monomials.some(({ coefficient }) => coefficient * term.constant > 0n)),
  );
  if (!type || isUnbounded(type) || type.bits < INT.bits || !isComputed) return "";
  return type.bits === INT.bits ? "(long long)" : "(__int128)";
}
