import { Deadline } from "../deadline.js";
import { and, type Formula, type Theory } from "../formula.js";
import { formulaToSmt, nonLinearToSmt } from "../smtlib.js";
import type { Answer } from "../solver/decide.js";
import type { Fraction } from "../solver/simplex.js";
import type { NonLinear, Variable } from "../term.js";
import type { Model } from "./model.js";
import { runZ3 } from "./z3.js";

/** Do all these hold together? */
export interface Question {
  readonly formulas: readonly Formula[];
  readonly nonLinear?: readonly NonLinear[];
  /** And each of these has no solution, whatever the values of its `hidden` variables. */
  readonly excluded?: readonly { readonly hidden: readonly Variable[]; readonly formulas: readonly Formula[] }[];
}

/** Whatever can tell which questions have no solution. */
export type Checker = Pick<Smt, "checkEach">;

/** Z3's own count of work per question, which unlike a time limit gives the same answer on every machine. */
const RESOURCE_LIMIT = 2_000_000;
/** Z3 does not count all its work, so a question that takes this long is given up. */
const MAX_SECONDS = 60;
/** Keeps each script, and what a time-out loses, small. */
const QUESTIONS_PER_SCRIPT = 200;

/** Questions for Z3, with none of our own reasoning in between. After the deadline they throw `OutOfTime`. */
export class Smt {
  constructor(
    readonly theory: Theory,
    readonly deadline = new Deadline(),
    private readonly resourceLimit = RESOURCE_LIMIT,
  ) {}

  check(question: Question): Answer {
    return this.checkEach([question])[0] ?? "unknown";
  }

  checkEach(questions: readonly Question[]): Answer[] {
    const answers: Answer[] = [];
    while (answers.length < questions.length) {
      const batch = questions.slice(answers.length, answers.length + QUESTIONS_PER_SCRIPT);
      const lines = this.run(batch.map((question) => `${this.scriptFor(question).script}(pop)`).join("\n")).split("\n");
      const wrong = lines.find((line) => line.startsWith("(error") && !/canceled|resource limit/.test(line));
      if (wrong) throw new Error(`Z3 rejected a question: ${wrong}`);
      // After an interrupted command, the lines no longer match the questions.
      if (lines.length !== batch.length && batch.length > 1) answers.push(...batch.map((one) => this.check(one)));
      else answers.push(...batch.map((_, index) => answerIn(lines[index])));
    }
    return answers;
  }

  /** A solution, or why there is none. */
  solve(question: Question): Model | "unsat" | "unknown" {
    const { script, symbols } = this.scriptFor(question);
    const values = symbols.size > 0 ? `(get-value (${[...symbols.values()].join(" ")}))` : "";
    const output = this.run(`${script}${values}(pop)`);
    const answer = answerIn(output.split("\n", 1)[0]);
    if (answer !== "sat") return answer;
    const found = new Map<string | undefined, Fraction>();
    for (const [, symbol, minus, numerator = "0", denominator = "1"] of output.matchAll(VALUE))
      found.set(symbol, { numerator: BigInt(minus ? `-${numerator}` : numerator), denominator: BigInt(denominator) });
    const model = new Map<Variable, Fraction>();
    for (const [name, symbol] of symbols) {
      const value = found.get(symbol);
      if (!value) return "unknown";
      model.set(name, value);
    }
    return model;
  }

  private scriptFor({ formulas, nonLinear = [], excluded = [] }: Question): {
    script: string;
    symbols: Map<Variable, string>;
  } {
    const symbols = new Map<Variable, string>();
    const symbolOf = (name: Variable): string => {
      const symbol = symbols.get(name) ?? `v${symbols.size}`;
      symbols.set(name, symbol);
      return symbol;
    };
    const sort = this.theory === "int" ? "Int" : "Real";
    const exclusions = excluded.map(({ hidden, formulas: parts }) => {
      const boundAs = (name: Variable): string => (hidden.includes(name) ? `h${hidden.indexOf(name)}` : symbolOf(name));
      const negation = `(not ${formulaToSmt(and(parts), this.theory, boundAs)})`;
      return hidden.length === 0
        ? negation
        : `(forall (${hidden.map((name) => `(${boundAs(name)} ${sort})`).join(" ")}) ${negation})`;
    });
    const assertions = [
      ...exclusions,
      ...formulas.map((formula) => formulaToSmt(formula, this.theory, symbolOf)),
      ...nonLinear.map((operation) => nonLinearToSmt(operation, this.theory, symbolOf)),
    ].map((text) => `(assert ${text})`);
    const declarations = [...symbols.values()].map((symbol) => `(declare-const ${symbol} ${sort})`);
    const isQuantified = nonLinear.length === 0 && excluded.some(({ hidden }) => hidden.length > 0);
    const command = isQuantified ? "(check-sat-using (then simplify qe-light qsat))" : "(check-sat)";
    const check = `(set-option :rlimit ${this.resourceLimit})${command}(set-option :rlimit 0)`;
    return { script: `(push)${declarations.join("")}${assertions.join("")}${check}`, symbols };
  }

  private run(script: string): string {
    const output = runZ3({ script }, Math.min(MAX_SECONDS, this.deadline.secondsLeft));
    if (output === undefined) this.deadline.check();
    return output?.trim() ?? "";
  }
}

/** "(v0 3)", "(v0 (- 3))" or "(v0 (- (/ 1.0 2.0)))" */
const VALUE = /\((v\d+)\s+(\(-\s+)?(?:\(\/\s+)?(\d+)(?:\.0)?(?:\s+(\d+)(?:\.0)?)?\)/g;

function answerIn(line: string | undefined): Answer {
  return line === "sat" || line === "unsat" ? line : "unknown";
}
