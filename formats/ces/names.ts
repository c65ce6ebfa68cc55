import type { Variable } from "../../logic/term.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import { distinctSpellings } from "../transition-system/system.js";

/** The names in a file of cost equations. */
export interface EquationNames {
  relationOf(location: string): string;
  /** The relation for what follows the loop with this head. */
  afterOf(head: string): string;
  spell(name: Variable): string;
  /** A variable's value when its loop returns. */
  outputOf(name: Variable): string;
  /** The variable that says how a loop was left. */
  readonly left: string;
  /** Gives further variables. */
  readonly variables: UniqueNames;
}

export function namesFor(locations: readonly string[], state: readonly Variable[]): EquationNames {
  const relations = new UniqueNames(["eq", "entry", "nat"]);
  const relationOf = distinctSpellings(legalRelation, relations, locations);
  const afterOf = relations.namer((head) => `after_${relationOf(head)}`);
  const variables = new UniqueNames(["Exit"]);
  const spell = distinctSpellings(legalVariable, variables, state);
  const outputOf = variables.namer((name) => `${spell(name)}_out`);
  return { relationOf, afterOf, spell, outputOf, left: variables.fresh("Left"), variables };
}

function legalRelation(name: string): string {
  return name.replace(/\W/g, "_").replace(/^(?![a-z])/, "l_");
}

function legalVariable(name: string): string {
  const word = name.replace(/\W/g, "_").replace(/^(?![A-Za-z])/, "V");
  return word.charAt(0).toUpperCase() + word.slice(1);
}
