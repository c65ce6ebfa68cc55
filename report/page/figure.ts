import { present } from "../../syntax/present.js";
import type { Graph, GraphNode } from "../graph.js";
import { drawGraph } from "../svg.js";
import { type Content, html, Markup } from "./html.js";
import { colourOf } from "./links.js";

/** A graph that pans and zooms. `attributesOf` gives those of a node, which its edges also get. */
export async function renderFigure(
  graph: Graph,
  caption: string,
  attributesOf: (node: GraphNode) => Content,
): Promise<Markup> {
  const svg = await drawGraph(graph);
  if (svg === undefined) {
    return html`<figure class="pane"><figcaption>${caption}</figcaption>
      <p class="aside">This graph is not drawn, as it is too large to lay out in a few seconds.
      <code>--to dot</code> writes it for Graphviz.</p></figure>`;
  }
  // Graphviz escapes "<" in labels, so these patterns meet only its own tags. The style sheet gives colours and fonts.
  const inline = svg
    .slice(svg.indexOf("<svg"))
    .replace(/<!--.*?-->|<title>.*?<\/title>|<polygon fill="white" stroke="none"[^>]*>|\n/gs, "")
    .replace(/<(?:text|path|polygon|ellipse) [^>]*>/g, (tag) =>
      tag.replace(/ (?:fill|fill-opacity|stroke|font-family|font-size|text-anchor|xml:space)="(?!start)[^"]*"/g, ""),
    )
    .replace(/<g id="([^"]*)" class="[^"]*"/g, (_, id: string) => html`<g${attributesFor(id)}`.source);
  return html`<figure class="pane graph">
    <figcaption>${caption}<span class="tools">
      <button type="button" data-zoom="out" aria-label="Zoom out">−</button>
      <button type="button" data-zoom="in" aria-label="Zoom in">+</button>
      <button type="button" data-zoom="fit">Fit</button>
    </span></figcaption>
    <div class="viewport" tabindex="0" role="img" aria-label="${caption}">${new Markup(inline)}</div>
  </figure>`;

  function attributesFor(id: string): Content {
    const [, loop, node, part] = /^(?:loop(\d+)|n(\d+)(_\d+)?)$/.exec(id) ?? [];
    if (loop) return html` class="cluster"${colourOf(Number(loop))}`;
    if (!node) return undefined;
    const owner = present(graph.nodes[Number(node)]);
    return html` class="${part ? "edge" : "node"}"${!part && owner.isEntry && html` data-entry`}${attributesOf(owner)}`;
  }
}
