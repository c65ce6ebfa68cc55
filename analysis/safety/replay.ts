import { type Derivation, useOf } from "../../chc/derivation.js";
import { clausesOf, FAILURE, type Program } from "../../chc/program.js";
import { and, atLeast, equal, type Formula, not, or } from "../../logic/formula.js";
import { constant, ONE, scale, type Term, variable } from "../../logic/term.js";
import type { Smt } from "../../logic/z3/smt.js";
import { present } from "../../syntax/invariant.js";
import type { GroundAtom } from "./spacer.js";

/** The latest atoms of a predicate that may serve as a premise. */
const MAX_PREMISES = 64;

/** A derivation of `false` from exact clauses, through some atoms in their order. */
export function derivationThrough(program: Program, atoms: readonly GroundAtom[], smt: Smt): Derivation | undefined {
  const derived = new Map<string, { atom: GroundAtom; tree: Derivation }[]>();
  const is = (terms: readonly Term[], { values }: GroundAtom): Formula =>
    and(
      values.map(({ numerator, denominator }, index) =>
        equal(scale(present(terms[index]), denominator), constant(numerator)),
      ),
    );
  const chosen = (name: string): Formula => atLeast(variable(name), ONE);

  for (const atom of [...atoms, { predicate: FAILURE, values: [] }]) {
    const options = clausesOf(program, atom.predicate)
      .filter((clause) => clause.exact)
      .map((clause, index) => ({
        use: useOf(program, clause, String(index)),
        flag: `%clause${index}`,
        premises: clause.calls.map((call, position) =>
          (derived.get(call.predicate) ?? [])
            .slice(-MAX_PREMISES)
            .map((premise, at) => ({ ...premise, flag: `%premise${index}.${position}.${at}` })),
        ),
      }));
    const formulas = options.flatMap(({ use, flag, premises }) => [
      or([
        not(chosen(flag)),
        and([is(use.head, atom), ...use.formulas, ...premises.map((some) => or(some.map((one) => chosen(one.flag))))]),
      ]),
      ...premises.flatMap((some, position) =>
        some.map((one) => or([not(chosen(one.flag)), is(present(use.calls[position]), one.atom)])),
      ),
    ]);
    const nonLinear = options.flatMap(({ use }) => use.nonLinear);
    const model = smt.solve({ formulas: [...formulas, or(options.map(({ flag }) => chosen(flag)))], nonLinear });
    if (typeof model === "string") continue;
    const isSet = ({ flag }: { flag: string }): boolean =>
      (model.get(flag)?.numerator ?? 0n) >= (model.get(flag)?.denominator ?? 1n);
    const { use, premises } = present(options.find(isSet));
    const tree = { clause: use.clause, children: premises.map((some) => present(some.find(isSet)).tree) };
    if (atom.predicate === FAILURE) return tree;
    derived.set(atom.predicate, [...(derived.get(atom.predicate) ?? []), { atom, tree }]);
  }
  return undefined;
}
