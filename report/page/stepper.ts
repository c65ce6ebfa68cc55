import type { Fact } from "../../chc/program.js";
import { type Version, versionsFrom } from "../../chc/versions.js";
import { counted } from "../../syntax/counted.js";
import { present } from "../../syntax/present.js";
import { nodeFacts } from "../facts.js";
import { edgesOf, type GraphNode } from "../graph.js";
import type { History } from "../histories.js";
import type { Phrasing } from "../phrasing.js";
import { renderFigure } from "./figure.js";
import { type Content, html, type Markup, separated } from "./html.js";
import { linkTo } from "./links.js";

/** The sets S0, S1, … of one run of Algorithm 1 beside its growing graph, and then what was merged. */
export async function renderStepper(history: History, phrasing: Phrasing): Promise<Markup> {
  const { entries, iterations, minimised, members } = history;
  const merges = mergesIn(history);
  const steps = stepsOf(history, phrasing);
  const iterationOf = new Map(iterations.flatMap((added, index) => added.map((version) => [version, index])));
  const growing = await draw(
    entries,
    "Versions found so far",
    phrasing,
    (version) => html` data-step="${iterationOf.get(version)}"`,
  );
  const merged =
    merges.length > 0 &&
    (await draw(
      minimised,
      "After minimisation, with merged versions dashed",
      phrasing,
      (version) => present(members.get(version)).length > 1 && html` data-merged`,
    ));
  return html`<div class="stepper columns">
    <div class="pane">
      <div class="controls">
        <button type="button" data-move="-1">Back</button>
        <button type="button" data-move="1">Next</button>
        <input type="range" min="0" max="${steps.length - 1}" value="0" aria-label="Step of the algorithm">
        <output></output>
      </div>
      <ol class="steps" tabindex="0" aria-live="polite">${steps.map((step) => html`<li>${step}</li>`)}</ol>
    </div>
    <div${merged && html` data-until="${iterations.length}"`}>${growing}</div>
    ${merged && html`<div data-from="${iterations.length + 1}" hidden>${merged}</div>`}
  </div>`;
}

function mergesIn({ members }: History): (readonly Version[])[] {
  return [...members.values()].filter((versions) => versions.length > 1);
}

function stepsOf(history: History, phrasing: Phrasing): Content[] {
  const { iterations, members, kept } = history;
  const fact = ({ predicate, definition }: Version): Markup =>
    html`<code${linkTo(predicate)}>${predicate} ← ${phrasing.formula(definition)}</code>`;
  const list = (items: readonly Content[]): Markup => html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`;
  const set = (index: number): Markup => html`S<sub>${index}</sub>`;
  const merges = mergesIn(history);
  const found = iterations.flat().length;

  const steps: Content[] = [
    ...iterations.map((added, index) =>
      index === 0
        ? html`<b>Start.</b> ${set(0)} has what is known on entry: ${list(added.map(fact))}`
        : html`<b>Iteration ${index}.</b> ${set(index)} is ${set(index - 1)} and ${list(added.map(fact))}`,
    ),
    html`<b>Iteration ${iterations.length}.</b> ${set(iterations.length)} = ${set(iterations.length - 1)}: every call
      leads to one of the ${counted(found, "version")} found, so the algorithm stops.`,
    merges.length === 0
      ? html`<b>Minimisation.</b> No two versions behave alike, so none is merged.`
      : html`<b>Minimisation.</b> Versions that keep the same clauses and lead to equal versions are merged, which leaves
        ${members.size}: ${list(merges.map((versions) => separated(versions.map(fact), " with ")))}`,
  ];
  if (kept < members.size) {
    steps.push(html`<b>Choice.</b> Splits that do not pay for their size are undone, which leaves
      ${counted(kept, "version")}.`);
  }
  return steps;
}

function draw(
  entries: readonly Version[],
  caption: string,
  phrasing: Phrasing,
  attributesOf: (version: Version) => Content,
): Promise<Markup> {
  const versions = versionsFrom(entries);
  const keys = new Map(versions.map((version, index) => [version, String(index)]));
  const keyOf = (version: Version): string => present(keys.get(version));
  const asFact = ({ predicate, definition }: Version): Fact => ({ predicate, constraint: definition });
  const factsOf = nodeFacts(versions.map(asFact), phrasing);
  const nodes = versions.map(
    (version): GraphNode => ({
      key: keyOf(version),
      lines: [version.predicate, ...factsOf(asFact(version))],
      isEntry: entries.includes(version),
      edges: edgesOf(
        version.rules.map(({ clause, targets }) => ({ clause, targets: targets.map(keyOf) })),
        phrasing,
      ),
    }),
  );
  return renderFigure({ nodes, loops: [] }, caption, ({ key }) => {
    const version = present(versions[Number(key)]);
    return [linkTo(version.predicate), attributesOf(version)];
  });
}
