import { type Derivation, holdsOf, type Trace, traceOf } from "../chc/derivation.js";
import type { Intake, Place, Places } from "../chc/places.js";
import type { Clause } from "../chc/program.js";
import { type Fact, parametersOf } from "../chc/program.js";
import { START } from "../chc/step.js";
import { isCell } from "../frontend/memory/locations/location.js";
import { ADDRESS } from "../frontend/memory/measure.js";
import { isBound } from "../frontend/memory/scans.js";
import { atLeast, between, type Formula, or, substitute, TRUE } from "../logic/formula.js";
import type { Variable } from "../logic/term.js";
import { constant, substituteTerm, type Term, termVariables, variable, ZERO } from "../logic/term.js";
import type { Model } from "../logic/z3/model.js";
import { spellValueIn, valueIn } from "../logic/z3/model.js";
import type { Question, Smt } from "../logic/z3/smt.js";
import { present } from "../syntax/present.js";
import type { CVariable } from "../syntax/tree.js";
import { rangeOf } from "../syntax/types.js";
import type { Describer } from "./describer.js";

export interface InputValue {
  /** A parameter, a variable without an initialiser or that `scanf` reads, or the text of a call. */
  readonly name: string;
  readonly kind: "parameter" | "variable" | "call";
  readonly line?: number;
  /** In decimal, as it can be too large for a JSON number. */
  readonly value: string;
  /** A pointer, whose value is 0. */
  readonly isNull?: boolean;
  /** It is a variable that `scanf` reads. */
  readonly isRead?: boolean;
}

export interface Witness {
  /** In the order in which the run takes them. */
  readonly inputs: readonly InputValue[];
  /** Each predicate that the run passes, with its arguments. Of a long run, only some steps are there. */
  readonly states: readonly { readonly predicate: string; readonly values: readonly string[]; readonly step: bigint }[];
  /** The assertion of C at which it ends. */
  readonly failure?: Place;
  /** False if the run needs an `int` or a `long` beyond its limits. */
  readonly fitsTypes: boolean;
}

const MAX_STEPS = 20_000;
/** Inputs are first sought up to these sizes, so that they are easy to read. */
const SMALL_INPUTS = [16n, 1n << 15n];

/** Has Z3 find values for a run over exact steps, from an entry and, if it is unfinished, into one of the goals. */
export function witnessOf(
  describer: Describer,
  root: Derivation,
  goals: readonly Fact[],
  smt: Smt,
): Witness | undefined {
  const { program } = describer;
  const trace = traceOf(program, root, MAX_STEPS);
  const [first, last] = [trace?.uses[0], trace?.uses.at(-1)];
  if (!trace || !first || !last || trace.uses.some((use) => !use.clause.exact)) return undefined;
  const among = (facts: readonly Fact[], predicate: string | undefined, terms: readonly Term[] = []): Formula =>
    or(
      facts
        .filter((fact) => fact.predicate === predicate)
        .map((fact) => holdsOf(program, fact.predicate, fact.constraint, terms)),
    );
  const ends = [
    among(program.entries, first.clause.head, first.head),
    goals.length > 0 ? among(goals, last.clause.calls[0]?.predicate, last.calls[0]) : TRUE,
  ];

  const taken = inputsOf(trace, describer);
  const question = { formulas: [...trace.formulas, ...ends], nonLinear: trace.nonLinear };
  const solution = solveWithSmallInputs(question, taken, smt);
  if (!solution) return undefined;
  const { model, fitsTypes } = solution;
  const values = new Map(
    [...new Set(taken.flatMap(({ when }) => when.variables))].map((name) => [
      name,
      constant(valueIn(model, variable(name))),
    ]),
  );
  const show = (term: Term): string =>
    program.theory === "int" ? String(valueIn(model, term)) : spellValueIn(model, term);
  const reached =
    goals.length > 0
      ? last.clause.calls.slice(0, 1).map((call) => ({ predicate: call.predicate, terms: last.calls[0] ?? [] }))
      : [];
  return {
    inputs: taken.filter(({ when }) => substitute(when, values) === TRUE).map((one) => inputValue(one, show(one.term))),
    states: [...trace.uses.map((use) => ({ predicate: use.clause.head, terms: use.head })), ...reached].map(
      ({ predicate, terms }, step) => ({ predicate, values: terms.map(show), step: BigInt(step) }),
    ),
    failure: trace.uses.map(({ clause }) => describer.places?.failures.get(clause.steps)).findLast(Boolean),
    fitsTypes,
  };
}

/** Prefers inputs that are easy to read, and then those that fit their types. */
function solveWithSmallInputs(
  question: Question,
  inputs: readonly Pick<Intake, "term" | "type">[],
  smt: Smt,
): { model: Model; fitsTypes: boolean } | undefined {
  const fitting = inputs.map(({ term, type }) => rangeOf(term, type));
  const small = SMALL_INPUTS.map((size) => [
    ...fitting,
    ...inputs.map(({ term, type }) => between(term, type === ADDRESS ? 1n : -size, size)),
  ]);
  for (const within of inputs.length > 0 ? [...small, fitting, []] : [[]]) {
    const model = smt.solve({ ...question, formulas: [...question.formulas, ...within] });
    if (typeof model !== "string") return { model, fitsTypes: within.length >= inputs.length };
  }
  return undefined;
}

export interface Taking extends Pick<InputValue, "name" | "line">, Pick<Intake, "term" | "when" | "type"> {
  readonly kind: Intake["kind"] | "parameter";
}

export function inputValue({ name, kind, line, type }: Taking, value: string): InputValue {
  const source = kind === "read" ? ({ kind: "variable", isRead: true } as const) : { kind };
  return { name, ...source, line, ...(type === ADDRESS ? { value: "0", isNull: true } : { value }) };
}

/** Those of C's first function, given its arguments. */
export function parametersTaken(describer: Describer, terms: readonly Term[]): Taking[] {
  const { program, places } = describer;
  return terms.flatMap((term, index): Taking[] => {
    const parameter = present(parametersOf(program, START)[index]);
    const type = places?.typeOf(parameter);
    const name = describer.name(START, parameter);
    if (type) return [{ name, kind: "parameter", term, when: TRUE, type }];
    // Any pointer but null will do as well as another.
    const isPointer = mayBeNull(places?.variableOf(parameter));
    return isPointer ? [{ name, kind: "parameter", term, when: atLeast(ZERO, term), type: ADDRESS }] : [];
  });
}

/** A variable that is assigned before it is read is not in the clause, and is no input. */
export function intakesOf(
  places: Places | undefined,
  { steps }: Clause,
  isInClause: (name: Variable) => boolean,
): Intake[] {
  return (places?.intakes.get(steps) ?? []).filter(
    ({ kind, term }) => kind !== "variable" || termVariables(term).every(isInClause),
  );
}

/** The parameters, and then what the steps take in, over the variables of the trace. */
function inputsOf({ uses }: Trace, describer: Describer): Taking[] {
  const { places } = describer;
  if (!places) return [];
  const parameters = parametersTaken(describer, uses.find((use) => use.clause.head === START)?.head ?? []);
  const intakes = uses.flatMap(({ clause, renaming }, step) =>
    intakesOf(places, clause, (name) => renaming.has(name)).map(({ label, kind, line, term, when, type }) => {
      const own = new Map(
        [...when.variables, ...termVariables(term)].map((name) => [name, variable(`${name}~${step}`)]),
      );
      return { name: label, kind, line, term: substituteTerm(term, own), when: substitute(when, own), type };
    }),
  );
  return [...parameters, ...intakes];
}

/** It is a pointer of the user's, and no address of an object. */
function mayBeNull(declared: CVariable | undefined): boolean {
  return declared !== undefined && !isBound(declared) && !(isCell(declared) && declared.role === "address");
}

/** "a = 1, b = 2" for C, and "p(1,2)" for clauses. */
export function describeState(
  describer: Describer,
  { predicate, values }: Omit<Witness["states"][number], "step">,
): string {
  const within = describer.places?.predicates.get(predicate)?.function;
  if (within === undefined) return values.length === 0 ? predicate : `${predicate}(${values.join(",")})`;
  return parametersOf(describer.program, predicate)
    .flatMap((name, index) => {
      if (!describer.places?.nameOf(name, within)) return [];
      const isPointer = !describer.places.typeOf(name);
      if (isPointer && !(mayBeNull(describer.places.variableOf(name)) && Number(values[index]) <= 0)) return [];
      return [`${describer.name(predicate, name)} = ${isPointer ? "NULL" : values[index]}`];
    })
    .join(", ");
}

const VERBS = { call: "returns", variable: "starts as", read: "is read as" };
/** Lines that are shown at each end of a long list. */
export const SHOWN_LINES = 20;

export function describeInputs({ inputs }: Witness): string[] {
  const rows: { text: string; count: number }[] = [];
  for (const { name, kind, line, value, isNull, isRead } of inputs) {
    const shown = isNull ? "NULL" : value;
    const text =
      kind === "parameter"
        ? `  ${name} = ${shown}`
        : `  line ${line}: ${name} ${VERBS[isRead ? "read" : kind]} ${shown}`;
    const last = rows.at(-1);
    if (last?.text === text) last.count++;
    else rows.push({ text, count: 1 });
  }
  const lines = rows.flatMap(({ text, count }) =>
    count > 3 ? [`${text}, ${count} times`] : Array<string>(count).fill(text),
  );
  const more = lines.length - 2 * SHOWN_LINES;
  if (more > 1) lines.splice(SHOWN_LINES, more, `  ... ${more} more, which --json lists`);
  return lines.length > 0 ? ["inputs:", ...lines] : [];
}
