import { type Derivation, useOf } from "../../chc/derivation.js";
import { clausesOf, FAILURE, type Program } from "../../chc/program.js";
import { and, equal, type Formula, not, or } from "../../logic/formula.js";
import type { Variable } from "../../logic/term.js";
import { constant, scale, type Term } from "../../logic/term.js";
import { flag, isSet } from "../../logic/z3/model.js";
import type { Smt } from "../../logic/z3/smt.js";
import { present } from "../../syntax/present.js";
import type { GroundAtom } from "./spacer.js";

/** The latest atoms of a predicate that may serve as a premise. */
const MAX_PREMISES = 64;

/** A derivation of `false` through some atoms in their order. One that need not be exact also takes a product for unknown. */
export function derivationThrough(
  program: Program,
  atoms: readonly GroundAtom[],
  smt: Smt,
  { isExact = true } = {},
): Derivation | undefined {
  const derived = new Map<string, { atom: GroundAtom; tree: Derivation }[]>();
  const is = (terms: readonly Term[], { values }: GroundAtom): Formula =>
    and(
      values.map(({ numerator, denominator }, index) =>
        equal(scale(present(terms[index]), denominator), constant(numerator)),
      ),
    );

  for (const atom of [...atoms, { predicate: FAILURE, values: [] }]) {
    const options = clausesOf(program, atom.predicate)
      .filter((clause) => clause.exact || !isExact)
      .map((clause, index) => ({
        use: useOf(program, clause, String(index)),
        flagName: `%clause${index}`,
        premises: clause.calls.map((call, position) =>
          (derived.get(call.predicate) ?? [])
            .slice(-MAX_PREMISES)
            .map((premise, at) => ({ ...premise, flagName: `%premise${index}.${position}.${at}` })),
        ),
      }));
    const formulas = options.flatMap(({ use, flagName, premises }) => [
      or([
        not(flag(flagName)),
        and([
          is(use.head, atom),
          ...use.formulas,
          ...premises.map((some) => or(some.map((one) => flag(one.flagName)))),
        ]),
      ]),
      ...premises.flatMap((some, position) =>
        some.map((one) => or([not(flag(one.flagName)), is(present(use.calls[position]), one.atom)])),
      ),
    ]);
    const nonLinear = options.flatMap(({ use }) => (isExact ? use.nonLinear : []));
    const model = smt.solve({ formulas: [...formulas, or(options.map(({ flagName }) => flag(flagName)))], nonLinear });
    if (typeof model === "string") continue;
    const isTaken = ({ flagName }: { flagName: Variable }): boolean => isSet(model, flagName);
    const { use, premises } = present(options.find(isTaken));
    const tree = { clause: use.clause, children: premises.map((some) => present(some.find(isTaken)).tree) };
    if (atom.predicate === FAILURE) return tree;
    derived.set(atom.predicate, [...(derived.get(atom.predicate) ?? []), { atom, tree }]);
  }
  return undefined;
}
