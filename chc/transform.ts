import { and, TRUE } from "../logic/formula.js";
import { linearFacts } from "../logic/non-linear.js";
import { UniqueNames } from "../syntax/unique-names.js";
import { plainClause, withHead } from "./clause.js";
import { reachable } from "./graph.js";
import { argumentsOf, type Clause, calleesOf, FAILURE, type Program } from "./program.js";

export function isLinear(program: Program): boolean {
  return program.clauses.every((clause) => clause.calls.length <= 1);
}

/** Without the predicates that the entries do not reach. */
export function pruned(program: Program): Program {
  const roots = program.entries.map((entry) => entry.predicate);
  const kept = reachable(roots, (name) => calleesOf(program, name));
  return {
    ...program,
    predicates: new Map([...program.predicates].filter(([name]) => kept.has(name))),
    clauses: program.clauses.filter((clause) => kept.has(clause.head)),
  };
}

/** The same program, in which some predicates have other names. */
export function renamed(program: Program, names: ReadonlyMap<string, string>): Program {
  if (names.size === 0) return program;
  const nameOf = (name: string): string => names.get(name) ?? name;
  return {
    ...program,
    predicates: new Map([...program.predicates].map(([name, one]) => [nameOf(name), { ...one, name: nameOf(name) }])),
    clauses: program.clauses.map((clause) => ({
      ...clause,
      head: nameOf(clause.head),
      calls: clause.calls.map((call) => ({ ...call, predicate: nameOf(call.predicate) })),
    })),
    entries: program.entries.map((entry) => ({ ...entry, predicate: nameOf(entry.predicate) })),
  };
}

/** The same program, in which what was called `false` has another name. */
export function withoutFailure(program: Program): Program {
  if (!program.predicates.has(FAILURE)) return program;
  return renamed(program, new Map([[FAILURE, new UniqueNames(program.predicates.keys()).fresh("failure")]]));
}

/** A program that starts at `false`, which has a derivation exactly if one of the given entries has an answer. */
export function askingForEntries(given: Program): Program {
  const isFailure = ({ predicate }: { predicate: string }): boolean => predicate === FAILURE;
  const isNeeded = given.entries.some(isFailure) || given.clauses.some(({ calls }) => calls.some(isFailure));
  const program = isNeeded
    ? withoutFailure(given)
    : { ...given, clauses: given.clauses.filter(({ head }) => head !== FAILURE) };
  const queries = program.entries.map(({ predicate, constraint }) =>
    plainClause(FAILURE, constraint, [{ predicate, updates: new Map() }]),
  );
  return {
    ...program,
    predicates: new Map(program.predicates).set(FAILURE, { name: FAILURE, parameters: [] }),
    clauses: [...queries, ...program.clauses],
    entries: [{ predicate: FAILURE, constraint: TRUE }],
    asksForEntries: false,
  };
}

/** Whether the only entry is all of `false`. */
export function startsAtFailure({ entries, predicates }: Program): boolean {
  const isWhole = entries.every(({ predicate, constraint }) => predicate === FAILURE && constraint === TRUE);
  return isWhole && predicates.get(FAILURE)?.parameters.length === 0;
}

/** An equivalent program whose constraints say what is linear about its products and quotients. */
export function withLinearFacts(program: Program): Program {
  if (program.theory !== "int") return program;
  const enrich = (clause: Clause): Clause =>
    clause.nonLinear.length === 0
      ? clause
      : { ...clause, constraint: and([clause.constraint, ...clause.nonLinear.map(linearFacts)]) };
  return { ...program, clauses: program.clauses.map(enrich) };
}

/** The same derivations of `false` in a linear program, from the other end. Its models are the complements of the original's. */
export function reversed(program: Program): Program {
  const clauses = program.clauses.map((clause) => {
    const [call] = clause.calls;
    const head = call
      ? { predicate: call.predicate, terms: argumentsOf(program, call) }
      : { predicate: FAILURE, terms: [] };
    return withHead(
      program,
      clause,
      head,
      clause.head === FAILURE ? [] : [{ predicate: clause.head, updates: new Map() }],
    );
  });
  return { ...program, clauses };
}

/** Where nothing calls an entry, its clauses can hold its constraint, so that other tools see it too. */
export function withEntryGuards(program: Program): Program {
  if (program.entries.every((entry) => entry.constraint === TRUE)) return program;
  const guards = new Map(program.entries.map(({ predicate, constraint }) => [predicate, constraint]));
  const isCalled = program.clauses.some(({ calls }) => calls.some((call) => guards.has(call.predicate)));
  if (isCalled || guards.size < program.entries.length) return program;
  const clauses = program.clauses.map((clause) => ({
    ...clause,
    constraint: and([guards.get(clause.head) ?? TRUE, clause.constraint]),
  }));
  return { ...program, clauses, entries: program.entries.map((entry) => ({ ...entry, constraint: TRUE })) };
}
