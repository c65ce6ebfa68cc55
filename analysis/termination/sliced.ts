import { loopsOf, traverse } from "../../chc/graph.js";
import { calleesOf, clausesOf, type Program } from "../../chc/program.js";
import { Slicer } from "../slices.js";

/** Ever larger slices of a linear program: for the first exit of each loop, which is mostly its condition, and then for all. */
export function* slicesForLoops(program: Program): Generator<Program> {
  const callees = (name: string): string[] => calleesOf(program, name);
  const roots = program.entries.map((entry) => entry.predicate);
  const [{ order }, loops] = [traverse(roots, callees), loopsOf(roots, callees)];
  const slicer = new Slicer(program);
  const exits = loops.map(({ nodes }) => order.filter((name) => nodes.has(name) && leaves(program, name, nodes)));
  const interest = { ends: () => false, goals: loops.map(({ head }) => head) };
  const first = slicer.closure(exits.flatMap((own) => own.slice(0, 1)).flatMap((name) => slicer.testedAt(name)));
  const all = slicer.closure(exits.flat().flatMap((name) => slicer.testedAt(name)));
  yield* slicer.slices(first, interest);
  if (all.size > first.size) yield* slicer.slices(all, interest);
}

function leaves(program: Program, predicate: string, nodes: ReadonlySet<string>): boolean {
  return clausesOf(program, predicate).some(({ calls }) => !nodes.has(calls[0]?.predicate ?? ""));
}
