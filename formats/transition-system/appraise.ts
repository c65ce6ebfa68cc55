import { loopsOf, predecessors } from "../../chc/graph.js";
import { calleesOf, clausesOf, type Program } from "../../chc/program.js";
import { targetsOf, type Version, versionsFrom } from "../../chc/versions.js";
import { roomFor } from "./system.js";

/** A loop with several entries is copied again when it is made reducible. */
const PER_EXTRA_ENTRY = 0.5;
/** An inner loop that takes in part of the outer one loses the ranking function that it had. */
const PER_MIXED_LOOP = 1;

interface Price {
  readonly growth: number;
  readonly awkwardness: number;
}

/** Prices a way to split one segment of the program, in branches, by what it costs a prover. */
export function appraiser(program: Program): (entries: readonly Version[]) => Price | undefined {
  const variables = new Set([...program.predicates.values()].flatMap(({ parameters }) => parameters));
  const affordable = Math.max(1, roomFor(variables) / program.clauses.length);
  const roots = program.entries.map((entry) => entry.predicate);
  const sourceLoops = new Map(
    loopsOf(roots, (name) => calleesOf(program, name)).map((loop) => [loop.head, loop.nodes]),
  );
  return (entries) => {
    const versions = versionsFrom(entries).filter((version) => version.rules.length > 0);
    const predicates = [...new Set(versions.map((version) => version.predicate))];
    const size = predicates.reduce((sum, name) => sum + clausesOf(program, name).length, 0);
    const growth = versions.reduce((sum, version) => sum + version.rules.length, 0) / Math.max(1, size);
    if (growth > affordable) return undefined;
    const before = predecessors(versions, targetsOf);
    let awkwardness = 0;
    for (const { head, nodes } of loopsOf(entries, targetsOf)) {
      const source = sourceLoops.get(head.predicate);
      const others = [...nodes].filter((version) => version !== head);
      if (source && others.some((version) => !source.has(version.predicate))) awkwardness += PER_MIXED_LOOP;
      if (others.some((version) => before(version).some((from) => !nodes.has(from)))) awkwardness += PER_EXTRA_ENTRY;
    }
    return { growth, awkwardness };
  };
}
