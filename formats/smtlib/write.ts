import { argumentsOf, type Clause, FAILURE, type Program, parametersOf } from "../../chc/program.js";
import { startsAtFailure } from "../../chc/transform.js";
import { conjuncts, TRUE } from "../../logic/formula.js";
import { formulaToSmt, nonLinearToSmt, termToSmt } from "../../logic/smtlib.js";
import { asVariable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import { writeAnnotations } from "../annotations.js";
import { showsIndependence, writeDefinition, writeFact } from "../prolog/write.js";
import { applied, quoteIfNeeded, RESERVED, variableSymbol } from "./symbols.js";

/** The symbol of each predicate in `writeSmtLib`. */
export function predicateSymbols(program: Program): Map<string, string> {
  const names = new UniqueNames(RESERVED);
  // An entry is named in Prolog syntax, where `is` and bare signs are operators.
  const legal = (name: string): string => name.replace(/[|\\\p{C}]/gu, "_").replace(/^(?=is$|[^\p{L}\p{N}_]*$)/u, "p");
  const symbolOf = (name: string): string => quoteIfNeeded(names.fresh(legal(name)));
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
    const spellVariable = new UniqueNames().namer(variableSymbol);
    const symbolOf = (name: string): string => {
      let symbol = spellVariable(name);
      while (taken.has(symbol)) symbol += "!";
      bound.add(symbol);
      return symbol;
    };
    const atom = (predicate: string, terms: readonly string[]): string => applied(`${symbols.get(predicate)}`, terms);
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
