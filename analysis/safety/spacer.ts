import type { Interpretation } from "../../chc/interpretation.js";
import { FAILURE, type Program, parametersOf } from "../../chc/program.js";
import { ClauseBuilder } from "../../formats/clause-builder.js";
import { type List, operatorOf, readSExpressions, type SExpression } from "../../formats/smtlib/s-expression.js";
import { readBinders } from "../../formats/smtlib/sorts.js";
import { TermReader } from "../../formats/smtlib/terms.js";
import { predicateSymbols, writeSmtLib } from "../../formats/smtlib/write.js";
import type { Deadline } from "../../logic/deadline.js";
import { FALSE, type Formula, normalise, substitute } from "../../logic/formula.js";
import type { Fraction } from "../../logic/solver/simplex.js";
import { termVariables, variable } from "../../logic/term.js";
import { runZ3 } from "../../logic/z3/z3.js";
import { InputError, type Source } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";

export interface GroundAtom {
  readonly predicate: string;
  readonly values: readonly Fraction[];
}

/** A model, or the atoms of a derivation of `false`, each after those that it needs. */
type SpacerAnswer = { readonly model: Interpretation } | { readonly atoms: readonly GroundAtom[] };

export interface SpacerSettings {
  /** Spacer's rules for generalising over many lemmas at once. They help on some problems, and hurt on others. */
  readonly globalGuidance?: boolean;
  /** Nothing runs after it, so it need not stop by itself. */
  readonly isLast?: boolean;
}

/** With these, Z3 would merge predicates, and its answer would not be about ours. */
const TRANSFORMATIONS = ["inline_eager", "inline_linear", "slice", "subsumption_checker", "compress_unbound"];
/** Ending Z3's thread costs a restart, so it gets a limit on its work that usually stops it a little sooner. */
const WORK_PER_SECOND = 400_000;

/** Z3's solver for Horn clauses. It takes the result of each non-linear operation as unknown. */
export function runSpacer(
  program: Program,
  deadline: Deadline,
  { globalGuidance = false, isLast = false }: SpacerSettings,
): SpacerAnswer | undefined {
  const linear = { ...program, clauses: program.clauses.map((clause) => ({ ...clause, nonLinear: [] })) };
  const script = [
    "(set-option :produce-proofs true)",
    ...TRANSFORMATIONS.map((name) => `(set-option :fp.xform.${name} false)`),
    `(set-option :fp.spacer.global ${globalGuidance})`,
    writeSmtLib(linear).replace(/\(check-sat\)\s*$/, ""),
    `(set-option :rlimit ${isLast ? 0 : Math.min(2 ** 31, Math.ceil(WORK_PER_SECOND * deadline.secondsLeft))})`,
    "(check-sat)(set-option :rlimit 0)(get-model)(get-proof)(set-option :produce-proofs false)",
  ];
  const source = { file: "Z3", text: runZ3({ script: script.join("\n"), isolated: true }, deadline.secondsLeft) ?? "" };
  const names = new Map([...predicateSymbols(program)].map(([name, symbol]) => [symbol.replaceAll("|", ""), name]));
  try {
    const [answer, ...rest] = readSExpressions(source);
    const body = rest.find((item): item is List => item.kind === "list" && operatorOf(item) !== "error");
    if (!body || answer?.kind !== "word") return undefined;
    if (answer.text === "sat") return { model: readModel(source, body, program, names) };
    return answer.text === "unsat" ? { atoms: readAtoms(body, names) } : undefined;
  } catch (error) {
    // A model with quantifiers, say, is of no use to us.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function readModel(source: Source, model: List, program: Program, names: ReadonlyMap<string, string>): Interpretation {
  const found = new Map<string, Formula>([[FAILURE, FALSE]]);
  for (const definition of model.items) {
    const [, symbol, binders, , body] = definition.kind === "list" ? definition.items : [];
    const name = symbol && symbol.kind !== "list" ? names.get(symbol.text) : undefined;
    if (name === undefined || !body) continue;
    const builder = new ClauseBuilder(program.theory);
    const sorts = new Map(readBinders(source, binders, definition));
    const vocabulary = { predicates: new Map(), macros: new Map(), sortOfFree: (word: string) => sorts.get(word) };
    const formula = new TermReader(source, builder, vocabulary).formula(body);
    const parameters = parametersOf(program, name);
    const renaming = new Map(
      [...sorts.keys()].map((word, index) => [
        present(termVariables(builder.named(word))[0]),
        variable(present(parameters[index])),
      ]),
    );
    if (!formula.variables.every((word) => renaming.has(word)))
      throw new InputError({ severity: "error", file: "Z3", message: "not linear" });
    found.set(name, normalise(substitute(formula, renaming), program.theory));
  }
  return found;
}

/** The conclusion of each resolution step of a proof, whose terms are shared by `let`. */
function readAtoms(proof: List, names: ReadonlyMap<string, string>): GroundAtom[] {
  const lists: List[] = [];
  const stack: SExpression[] = [proof];
  for (let item = stack.pop(); item; item = stack.pop()) {
    if (item.kind !== "list") continue;
    lists.push(item);
    for (const inner of item.items) stack.push(inner);
  }
  const bindings = new Map(
    lists.flatMap((list) =>
      /^[$?]x\d+$/.test(operatorOf(list) ?? "") ? [[operatorOf(list), list.items[1]] as const] : [],
    ),
  );
  const resolved = (item: SExpression): SExpression =>
    (item.kind === "word" ? bindings.get(item.text) : undefined) ?? item;
  const numberOf = (given: SExpression): Fraction => {
    const item = resolved(given);
    if (item.kind !== "list") return { numerator: BigInt(/^\d+/.exec(item.text)?.[0] ?? 0), denominator: 1n };
    const [first = { numerator: 0n, denominator: 1n }, second] = item.items.slice(1).map(numberOf);
    return second
      ? { numerator: first.numerator, denominator: second.numerator }
      : { ...first, numerator: -first.numerator };
  };
  return lists.reverse().flatMap(({ items }) => {
    const [rule] = items;
    if (rule?.kind !== "list" || rule.items[1]?.kind !== "word" || rule.items[1].text !== "hyper-res") return [];
    const conclusion = resolved(present(items.at(-1)));
    const predicate = names.get((conclusion.kind === "list" ? operatorOf(conclusion) : conclusion.text) ?? "");
    const values = conclusion.kind === "list" ? conclusion.items.slice(1).map(numberOf) : [];
    return predicate === undefined || predicate === FAILURE ? [] : [{ predicate, values }];
  });
}
