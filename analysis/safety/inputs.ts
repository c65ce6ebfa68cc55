import { plainClause } from "../../chc/clause.js";
import { predecessors, reachable } from "../../chc/graph.js";
import { type Call, calleesOf, FAILURE, type Predicate, type Program, parametersOf } from "../../chc/program.js";
import { and, equal, TRUE } from "../../logic/formula.js";
import { variable } from "../../logic/term.js";
import { UniqueNames } from "../../syntax/unique-names.js";

/** A safety problem in which `false` only calls `goal`, whose answers are the inputs that fail. */
export interface InputProblem {
  readonly program: Program;
  readonly goal: string;
  /** False if `goal` may also hold for inputs that do not fail, as where one derivation uses `init` twice. */
  readonly isFaithful: boolean;
}

/** Passes the arguments of `init` up through each predicate that depends on it. */
export function threadInputs(program: Program, init: string): InputProblem {
  const names = [...program.predicates.keys()];
  const dependent = reachable(
    [init],
    predecessors(names, (name) => calleesOf(program, name)),
  );
  // No reader makes a name with `@`.
  const inputs = parametersOf(program, init).map((name) => `${name}@`);
  const goal = new UniqueNames(names).fresh("fails");
  const predicates = new Map<string, Predicate>([
    [FAILURE, { name: FAILURE, parameters: [] }],
    [goal, { name: goal, parameters: inputs }],
  ]);
  for (const { name, parameters } of program.predicates.values())
    if (name !== FAILURE)
      predicates.set(name, { name, parameters: dependent.has(name) ? [...parameters, ...inputs] : parameters });

  let isFaithful = true;
  const clauses = program.clauses.map((clause) => {
    const own =
      clause.head === init
        ? parametersOf(program, init).map((name) => equal(variable(name), variable(`${name}@`)))
        : [];
    const [carrier, other] = clause.calls.filter((call) => dependent.has(call.predicate));
    if (other || (carrier && own.length > 0)) isFaithful = false;
    const calls = clause.calls.map((call, position): Call => {
      if (!dependent.has(call.predicate) || (call === carrier && own.length === 0)) return call;
      return {
        predicate: call.predicate,
        updates: new Map([...call.updates, ...inputs.map((name) => [name, variable(name + position)] as const)]),
      };
    });
    return {
      ...clause,
      head: clause.head === FAILURE ? goal : clause.head,
      constraint: and([clause.constraint, ...own]),
      calls,
    };
  });
  const query = plainClause(FAILURE, TRUE, [{ predicate: goal, updates: new Map() }]);
  const entries = [{ predicate: FAILURE, constraint: TRUE }];
  return {
    program: { theory: program.theory, predicates, clauses: [query, ...clauses], entries },
    goal,
    isFaithful,
  };
}
