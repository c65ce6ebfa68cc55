import { argumentsOf, type Clause, FAILURE, type Program, parametersOf } from "../chc/program.js";
import { startsAtFailure } from "../chc/transform.js";
import { conjuncts, TRUE } from "../logic/formula.js";
import { formulaToSmt, nonLinearToSmt, termToSmt } from "../logic/smtlib.js";
import { asVariable } from "../logic/term.js";
import { present } from "../syntax/invariant.js";
import { UniqueNames } from "../syntax/unique-names.js";
import { writeAnnotations } from "./annotations.js";
import { showsIndependence, writeDefinition, writeFact } from "./write-prolog.js";

/** Bars do not help with these: `|and|` is the same symbol as `and`. */
export const RESERVED =
  `true false and or not xor implies iff ite if distinct let forall exists lambda match par as div mod rem
  abs to_real to_int is_int select store const map default pi euler assert push pop exit reset echo Int Real Bool Array
  String List nil insert head tail bv concat extract repeat union intersection complement subset setminus power
  divisible root-obj BINARY DECIMAL HEXADECIMAL NUMERAL STRING _ ! = => <
  <= > >= + - * / ^`.split(/\s+/);

export function spell(name: string): string {
  return /^[A-Za-z_][\w.!$^]*$/.test(name) ? name : `|${name}|`;
}

/** The symbol of each predicate in `writeSmtLib`. */
export function predicateSymbols(program: Program): Map<string, string> {
  const names = new UniqueNames(RESERVED);
  // An entry is named in Prolog syntax, where `is` and bare signs are operators.
  const legal = (name: string): string => name.replace(/[|\\\p{C}]/gu, "_").replace(/^(?=is$|[^\p{L}\p{N}_]*$)/u, "p");
  const symbolOf = (name: string): string => spell(names.fresh(legal(name)));
  return new Map([...program.predicates.keys()].map((name) => [name, name === FAILURE ? name : symbolOf(name)]));
}

/**
 * The clauses in their order: `sat` means that `false` has no derivation. A comment gives each version's definition,
 * and if it `isAnnotated`, what clauses cannot say.
 */
export function writeSmtLib(program: Program, { isAnnotated = false } = {}): string {
  const sort = program.theory === "int" ? "Int" : "Real";
  const symbols = predicateSymbols(program);
  const declarations = [...program.predicates.values()].flatMap(({ name, parameters, version }) => {
    if (name === FAILURE) return [];
    const declaration = `(declare-fun ${symbols.get(name)} (${parameters.map(() => sort).join(" ")}) Bool)`;
    return version ? [`; ${writeDefinition(program, name, version)}`, declaration] : [declaration];
  });
  const taken = new Set([...RESERVED, ...symbols.values()]);

  const writeClause = (clause: Clause): string => {
    const bound = new Set<string>();
    const spellVariable = new UniqueNames().namer((name) => name.replace(/\W/g, "_").replace(/^(?![A-Za-z])/, "v"));
    const symbolOf = (name: string): string => {
      let symbol = spellVariable(name);
      while (taken.has(symbol)) symbol += "!";
      bound.add(symbol);
      return symbol;
    };
    const atom = (predicate: string, terms: readonly string[]): string =>
      terms.length === 0 ? `${symbols.get(predicate)}` : `(${symbols.get(predicate)} ${terms.join(" ")})`;
    const head = atom(clause.head, parametersOf(program, clause.head).map(symbolOf));
    const constraints = [
      ...(clause.constraint === TRUE ? [] : conjuncts(clause.constraint)).map((part) =>
        formulaToSmt(part, program.theory, symbolOf),
      ),
      ...clause.nonLinear.map((operation) => nonLinearToSmt(operation, program.theory, symbolOf)),
    ];
    // The competition's format has only variables as arguments.
    const calls = clause.calls.map((call, position) => {
      const parameters = parametersOf(program, call.predicate);
      const terms = argumentsOf(program, call).map((term, index) => {
        const plain = asVariable(term);
        const symbol = symbolOf(plain ?? `${parameters[index]} ${position + 1}`);
        if (plain === undefined) constraints.push(`(= ${symbol} ${termToSmt(term, program.theory, symbolOf)})`);
        return symbol;
      });
      return atom(call.predicate, terms);
    });
    const premises = [...calls, ...constraints];
    const body = premises.length > 1 ? `(and ${premises.join(" ")})` : (premises[0] ?? "true");
    const binders = (bound.size > 0 ? [...bound] : [symbolOf("unused")]).map((symbol) => `(${symbol} ${sort})`);
    return `(assert (forall (${binders.join(" ")}) (=> ${body} ${head})))`;
  };
  const entries = (startsAtFailure(program) ? [] : program.entries).map(({ predicate, constraint }) => {
    const symbol = present(symbols.get(predicate)).replaceAll("|", "");
    return writeFact(program, { predicate: symbol, constraint }, parametersOf(program, predicate));
  });
  const comments = isAnnotated
    ? writeAnnotations({ entries, hasIndependentCalls: showsIndependence(program) }, ";")
    : [];
  const asserted = program.clauses.map(writeClause);
  return ["(set-logic HORN)", ...comments, ...declarations, ...asserted, "(check-sat)", ""].join("\n");
}
