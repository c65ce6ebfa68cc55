import { backwardTests } from "./backward.js";
import { invariantParts } from "./invariants.js";
import { ownConstraints } from "./own.js";
import { projections } from "./projections.js";
import type { PropertyGenerator } from "./properties.js";

/** The values of `--generate`, besides `none` and `all`. */
const GENERATORS = {
  own: ownConstraints,
  projections,
  backward: backwardTests,
  invariants: invariantParts,
} satisfies Record<string, PropertyGenerator>;

export type GeneratorName = "none" | keyof typeof GENERATORS | "all";

export const GENERATOR_NAMES = ["none", ...Object.keys(GENERATORS), "all"] as readonly GeneratorName[];

export function generatorNamed(name: GeneratorName): PropertyGenerator {
  if (name === "none") return () => [];
  if (name !== "all") return GENERATORS[name];
  // Where a budget keeps only the first few properties, the tests are the ones to keep.
  const all = new Set<PropertyGenerator>([backwardTests, ...Object.values(GENERATORS)]);
  return (program, solver) => [...all].flatMap((generator) => generator(program, solver));
}
