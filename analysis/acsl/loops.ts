// The proof of each loop as ACSL. A verifier knows what a loop does not assign, so that needs no invariant.

import { hasWayIn } from "../../backend/copy/survivors.js";
import type { Edit } from "../../backend/text.js";
import { headOf } from "../../chc/regions.js";
import type { LoweredFunction } from "../../frontend/lower/lower.js";
import { isCell } from "../../frontend/memory/locations/location.js";
import { repeatedIn } from "../../frontend/memory/loops.js";
import type { Words } from "../../frontend/memory/words.js";
import { mergeBounds } from "../../logic/bounds.js";
import { and, atLeast, conjuncts, FALSE, type Formula, TRUE } from "../../logic/formula.js";
import {
  content,
  leadsNegative,
  mapNumbers,
  scale,
  type Term,
  termVariables,
  type Variable,
  ZERO,
} from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import {
  type CVariable,
  isLoop,
  type LoopStatement,
  runsOnce,
  type Statement,
  statementsIn,
  type TranslationUnit,
} from "../../syntax/tree.js";
import { shortest } from "../termination/ranking.js";
import type { Variants } from "../termination/variants.js";
import { acslWords, annotation, annotationsBefore, isInReach } from "./comment.js";
import { type Footprints, spellLocations } from "./footprint.js";

export interface LoopAnnotations {
  readonly edits: readonly Edit[];
  /** What a loop lacks although it has a function, and why. */
  readonly gaps: readonly { readonly loop: Statement; readonly message: string }[];
  /** Each loop that has a function has its variant. */
  readonly isComplete: boolean;
}

export function annotateLoops(
  unit: TranslationUnit,
  { lowered, variants }: { readonly lowered: LoweredFunction; readonly variants: Variants },
  footprints: Footprints,
): LoopAnnotations {
  const { flow, names, program } = lowered;
  const invariants = variants.neededInvariants();
  const variables = new Map([...names].map(([declared, name]) => [name, declared]));
  const declaredOf = (name: Variable): CVariable => present(variables.get(name));
  const words = acslWords(names);
  const [edits, gaps]: [Edit[], LoopAnnotations["gaps"][number][]] = [[], []];
  let isComplete = true;
  const unplaced = new Set(variants.loops);
  for (const loop of statementsIn(flow.definition.body).filter((one): one is LoopStatement => isLoop(one))) {
    // Frama-C sees a loop in it only if it has a jump.
    if (runsOnce(loop) && !statementsIn(loop).some(({ kind }) => kind === "break" || kind === "continue")) continue;
    const { name: head } = loop.kind === "do" ? present(flow.entryOf.get(loop.body)) : headOf(flow, loop);
    const written = footprints.of(repeatedIn(loop), loop.body);
    const changes = (mentioned: readonly Variable[]): boolean =>
      !written ||
      written.some(
        ({ variable, isBehind }) =>
          isBehind || mentioned.some((name) => variable === declaredOf(name) || isCell(declaredOf(name))),
      );

    const own = variants.loops.find((one) => one.head === head);
    if (own) unplaced.delete(own);
    const given = annotationsBefore(unit, loop.first);
    if (/\bloop\b/.test(given)) {
      isComplete &&= /\bloop\s+variant\b/.test(given);
      continue;
    }
    const variant = own ? own.functions?.get(head) : ZERO;
    const known = program.predicates.has(head) ? (invariants.get(head) ?? TRUE) : FALSE;
    const facts = conjuncts(mergeBounds(known)).filter(
      (fact) => fact === FALSE || (changes(fact.variables) && words.weakened(fact) !== words.weakened(TRUE)),
    );
    const outer = variants.loops
      .flatMap((one) => (one === own ? [] : (one.functions?.get(head) ?? [])))
      .filter((term) => term.monomials.length > 0 && changes(termVariables(term)));
    const mentioned = [...and(facts).variables, ...[...outer, variant ?? ZERO].flatMap(termVariables)].map(declaredOf);
    const hidden = [...mentioned, ...(written ?? []).map(({ variable }) => variable)].find(
      (one) => !isInReach(one, flow.definition, loop),
    );
    const isOnAddresses = [...outer, variant ?? ZERO].some((term) => !words.isSayable(atLeast(term, ZERO)));
    const cause = isOnAddresses
      ? "its ranking function depends on where an object lies"
      : hidden
        ? `ACSL cannot name ${hidden.name} there`
        : whyNotAnnotated(unit, loop);
    if (cause) {
      gaps.push({ loop, message: `this loop is not annotated: ${cause}` });
      isComplete = false;
      continue;
    }
    if (!written)
      gaps.push({ loop, message: "this loop has no 'loop assigns', as what it or its calls write is not known" });
    const claims = [
      ...facts.map((fact: Formula) => words.weakened(fact)),
      ...new Set(outer.map((term) => neverRises(term, words))),
    ];
    const clauses = [
      ...(claims.length > 0 ? claims : ["\\true"]).map((claim) => `loop invariant ${claim}`),
      ...(written ? [`loop assigns ${spellLocations(written)}`] : []),
      ...(variant ? [`loop variant ${words.term(shortest(variant))}`] : []),
    ];
    edits.push(annotation(unit, loop.first, clauses));
  }
  for (const { head } of unplaced)
    gaps.push({ loop: present(flow.byName.get(head)).owner, message: "ACSL has no place for a loop of gotos" });
  return { edits, gaps, isComplete: isComplete && unplaced.size === 0 };
}

function whyNotAnnotated({ tokens }: TranslationUnit, loop: LoopStatement): string | undefined {
  if (!tokens[loop.first]?.spelling) return "a macro builds it";
  return hasWayIn(loop) ? "a jump may lead into it" : undefined;
}

/** "x <= \at(x, LoopEntry)" */
function neverRises(term: Term, words: Words): string {
  const sum = mapNumbers({ ...term, constant: 0n }, (value) => value / content(term));
  const isMirrored = leadsNegative(sum) && sum.monomials.every(({ coefficient }) => coefficient < 0n);
  const text = words.term(isMirrored ? scale(sum, -1n) : sum);
  return `${text} ${isMirrored ? ">=" : "<="} \\at(${text}, LoopEntry)`;
}
