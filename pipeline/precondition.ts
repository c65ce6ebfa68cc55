import { type InputProblem, threadInputs } from "../analysis/safety/inputs.js";
import { failingInputs } from "../analysis/safety/precondition.js";
import { withLimits } from "../chc/limits.js";
import type { Places } from "../chc/places.js";
import { FAILURE, parametersOf } from "../chc/program.js";
import { withLinearFacts } from "../chc/transform.js";
import { PROLOG_NOTATION, variableNamer, writeAtom } from "../formats/prolog/write.js";
import { Deadline, strictlyInTime } from "../logic/deadline.js";
import { and, atomsOf, type Formula, normalise, not, TRUE } from "../logic/formula.js";
import { C_NOTATION, printFormula } from "../logic/print.js";
import { simplest } from "../logic/solver/cases.js";
import type { Solver } from "../logic/solver/solver.js";
import { type Variable, variable } from "../logic/term.js";
import { Smt } from "../logic/z3/smt.js";
import { type Diagnostic, refusal, UsageError } from "../syntax/diagnostic.js";
import { INT, isUnbounded, rangeOf } from "../syntax/types.js";
import type { Input } from "./input/read.js";
import { type ProverOptions, startProver, unseenReasons } from "./shared/prover.js";
import { safetyProblem } from "./verify.js";

export interface PreconditionOptions extends ProverOptions {
  /** For clauses: the predicate that holds the inputs. By default `init`. */
  readonly init?: string;
}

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

/** Kept back from the search, to shorten its result. */
const SECONDS_TO_SIMPLIFY = 0.4;

/** A condition on the inputs under which no assertion fails. Z3 has confirmed it. */
export async function precondition(text: string, options: PreconditionOptions = {}): Promise<PreconditionResult> {
  const started = await startProver(text, options, "inlined safety");
  if ("reason" in started) {
    const output = ["0", `a sufficient precondition${NOT_WEAKEST}`, started.reason, ""].join("\n");
    return { condition: "0", inputs: [], isWeakest: false, output, diagnostics: started.diagnostics };
  }
  const { input, solver } = started;
  const places = input.c?.places;
  const problem = problemOf(input, options);
  const parameters = parametersOf(problem.program, problem.goal);
  const ranges = parameters.flatMap((name) => {
    const type = places?.typeOf(name);
    return type ? [rangeOf(variable(name), type)] : [];
  });
  const domain = and([...ranges, input.c?.assumption ?? TRUE]);
  const settings = { refine: options.refine ?? true, isTopDown: input.c !== undefined };
  const search = solver.until(
    new Deadline(Math.max(0.8 * solver.deadline.secondsLeft, solver.deadline.secondsLeft - SECONDS_TO_SIMPLIFY)),
  );
  const { mayFail, isExact } = failingInputs(problem, domain, settings, search);

  const safe = shortest(not(mayFail), domain, solver);
  const prologName = variableNamer();
  const nameOf = (name: Variable): string =>
    places?.nameOf(name, input.c?.function ?? "", parameters) ?? prologName(name);
  const inputs = parameters.map(nameOf);
  const condition = places
    ? printFormula(safe, { ...C_NOTATION, isReadable: true }, (name) => castFor(name, safe, places) + nameOf(name))
    : printFormula(safe, { ...PROLOG_NOTATION, truth: ["false", "true"], isReadable: solver.theory === "int" }, nameOf);
  const over = places
    ? options.assume === undefined
      ? ""
      : ` where ${options.assume}`
    : ` on ${writeAtom(options.init ?? "init", inputs)}`;
  const status = isExact ? `the weakest precondition${over}` : `a sufficient precondition${over}${NOT_WEAKEST}`;
  const hidden = inputs.filter((name) => name.startsWith("::") && condition.includes(name));
  const legend = hidden.map((name) => `${name} is the global ${name.slice(2)}, which the parameter hides`);
  const output = [condition, status, ...legend, ...(isExact ? [] : unseenReasons(input)), ""].join("\n");
  return { condition, inputs, isWeakest: isExact, output, diagnostics: input.diagnostics };
}

function problemOf(input: Input, options: PreconditionOptions): InputProblem {
  const program = withLinearFacts(safetyProblem(input));
  if (input.c) {
    if (options.init !== undefined) throw new UsageError("--init is for clauses; the inputs of C are its parameters");
    // A failing run must not need more of an input than its type has. For the parameters, the domain says that.
    const { start, limits } = input.c;
    const taken = program.clauses.flatMap(({ head, steps }) =>
      head === start ? [] : [[steps, limits.get(steps) ?? []] as const],
    );
    return { program: withLimits(program, new Map(taken)), goal: start, isFaithful: true };
  }
  const { init = "init" } = options;
  if (!program.predicates.has(init) || init === FAILURE)
    throw refusal(
      input.source,
      undefined,
      `there is no predicate ${init}; name the one that holds the inputs with --init`,
    );
  return threadInputs(program, init);
}

/** As a choice between cases or as a conjunction of choices, if Z3 agrees that it says the same. */
function shortest(given: Formula, domain: Formula, solver: Solver): Formula {
  const formula = normalise(given, solver.theory);
  const smt = new Smt(solver.theory, solver.deadline);
  const forms = [() => not(simplest(not(formula), domain, solver)), () => simplest(formula, domain, solver)].flatMap(
    (form) => {
      const found = strictlyInTime(solver.deadline, () => {
        const other = normalise(form(), solver.theory);
        const differences = [{ formulas: [domain, other, not(formula)] }, { formulas: [domain, formula, not(other)] }];
        return smt.checkEach(differences).every((answer) => answer === "unsat") ? other : undefined;
      });
      return found ?? [];
    },
  );
  return [...forms, formula].reduce((best, other) => (atomsOf(other).length < atomsOf(best).length ? other : best));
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
