import { groupBy } from "../chc/group-by.js";
import { present } from "../syntax/present.js";
import { type Graph, type GraphNode, loopAround, type NumberedLoop } from "./graph.js";

/** The page's style sheet has the same number of colours. */
const LOOP_COLOURS = ["#0a63c9", "#b44a00", "#0b7a53", "#9a3aa8", "#806600", "#c22a5a"];

/** Longer labels are wrapped, and then cut, so that one statement cannot stretch the whole graph. */
const LABEL_COLUMNS = 34;
const LABEL_LINES = 8;

/** As much as fits: up to the end, or else a connective, or else a space, or else anywhere. */
const LABEL_LINE = new RegExp(
  ["$", "(?<=&&|\\|\\||,)(?= )", "(?= )", ""].map((end) => `\\S.{0,${LABEL_COLUMNS - 1}}${end}`).join("|"),
  "gu",
);

/** Graphviz knows the widths of Courier, and other fixed-width fonts are as wide. */
const FONT = "fontname=Courier fontsize=12";

export function colourIndex(loopNumber: number): number {
  return (loopNumber - 1) % LOOP_COLOURS.length;
}

/**
 * The graph in Graphviz's language. Names from the input appear only in labels. The node at index 3 has the id `n3`,
 * its edges `n3_0` and so on, and loop 2 has `loop2`.
 */
export function writeDot({ nodes, loops }: Graph): string {
  const ids = new Map(nodes.map((node, index) => [node.key, `n${index}`]));
  const idOf = (key: string): string => present(ids.get(key));
  const parts = new Map(nodes.map((node) => [node, drawNode(node, idOf)]));
  const members = groupBy(nodes, (node) => loopAround(loops, node.key)?.number);
  const inner = groupBy(loops, (loop) => loop.outer);
  const contents = (number: number | undefined): string[] => [
    ...(members.get(number) ?? []).map((node) => present(parts.get(node)).shape),
    ...(inner.get(number) ?? []).flatMap(cluster),
  ];
  const cluster = ({ number }: NumberedLoop): string[] => {
    const colour = LOOP_COLOURS[colourIndex(number)];
    const style = `id=loop${number} label="loop ${number}" labeljust=l labelloc=b style="rounded,filled"`;
    const colours = `color="${colour}" fontcolor="${colour}" fillcolor="${colour}14"`;
    return [`subgraph cluster_${number} {`, ...indented([`graph [${style} ${colours}]`, ...contents(number)]), "}"];
  };
  const body = [
    `graph [${FONT} nodesep=0.3 ranksep=0.22 pad=0.15 newrank=true]`,
    `node [${FONT} shape=box style="rounded,filled" fillcolor=white height=0.3 width=0.5 margin="0.1,0.05"]`,
    `edge [${FONT} arrowsize=0.7]`,
    ...contents(undefined),
    ...[...parts.values()].flatMap((part) => part.edges),
  ];
  return ["digraph dependencies {", ...indented(body), "}", ""].join("\n");
}

/** A clause with several calls forks at a dot, and a fact ends in a square. A node that only ends has a double border. */
function drawNode(node: GraphNode, idOf: (key: string) => string): { shape: string; edges: string[] } {
  const id = idOf(node.key);
  const onlyEnds = node.edges.length > 0 && node.edges.every((edge) => edge.lines.length + edge.targets.length === 0);
  const border = `${node.isEntry ? " penwidth=2" : ""}${onlyEnds ? " peripheries=2" : ""}`;
  let count = 0;
  const nextId = (): string => `${id}_${count++}`;
  const arrow = (from: string, to: string, rest = ""): string => `${from} -> ${to} [id=${nextId()}${rest}]`;
  const edges = (onlyEnds ? [] : node.edges).flatMap(({ lines, targets }) => {
    const label = lines.length > 0 ? ` label=${quote(fitted(lines).map((line) => ` ${line} `))}` : "";
    const [only, second] = targets;
    if (only !== undefined && second === undefined) return [arrow(id, idOf(only), label)];
    const joint = nextId();
    const shape = only === undefined ? "shape=square style=filled" : "shape=point";
    return [
      `${joint} [id=${joint} ${shape} label="" width=0.1 height=0.1 margin=0 fillcolor=black]`,
      arrow(id, joint, only === undefined ? label : `${label} arrowhead=none`),
      ...targets.map((target) => arrow(joint, idOf(target))),
    ];
  });
  return { shape: `${id} [id=${id} label=${quote(fitted(node.lines))}${border}]`, edges };
}

function fitted(lines: readonly string[]): string[] {
  const wrapped = lines.flatMap((line) => line.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ").match(LABEL_LINE) ?? []);
  return wrapped.length > LABEL_LINES ? [...wrapped.slice(0, LABEL_LINES - 1), "..."] : wrapped;
}

/** In a label, Graphviz expands both backslash escapes and HTML entities. */
function quote(lines: readonly string[]): string {
  return `"${lines.map((line) => line.replace(/["\\]/g, "\\$&").replace(/&(?=[#\w]+;)/g, "&amp;")).join("\\n")}"`;
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
