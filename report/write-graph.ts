import type { Program } from "../chc/program.js";
import { refusal, type Source } from "../syntax/diagnostic.js";
import { writeDot } from "./dot.js";
import { dependencyGraph, type Graph, numberCycles } from "./graph.js";
import { plainPhrasing } from "./phrasing.js";
import { drawGraph } from "./svg.js";

function graphOf(program: Program): Graph {
  return dependencyGraph(program, plainPhrasing(program.theory), numberCycles(program));
}

/** A program's dependency graph in Graphviz's language. */
export function programAsDot(program: Program): string {
  return writeDot(graphOf(program));
}

/** The same graph, laid out. */
export async function programAsSvg(program: Program, source: Source): Promise<string> {
  const svg = await drawGraph(graphOf(program));
  if (svg !== undefined) return svg;
  throw refusal(source, undefined, "the graph is too large to lay out in a few seconds; use --to dot");
}
