import { groupBy } from "../../chc/group-by.js";
import { type Diagnostic, formatDiagnostic } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import { dependencyGraph } from "../graph.js";
import { type Listing, lineOf } from "../listings.js";
import type { Analysis, Study } from "../study.js";
import { type Fate, renderCode } from "./code.js";
import { renderDecisions, renderUnsplit } from "./decisions.js";
import { renderFigure } from "./figure.js";
import { type Content, html, type Markup } from "./html.js";
import { linkTo } from "./links.js";
import { renderStepper } from "./stepper.js";
import { pane, renderClauses, renderProperties, renderTermination, renderVersions } from "./tables.js";

/** One function: what happened, why it is right, and then how it was found. */
export async function renderArticle(study: Study, isShown: boolean): Promise<Markup> {
  const { name, summary, notes, code, analysis, termination } = study;
  // Clauses that are as many as before have still gained guards.
  const isRefined = study.status === "refined" || !code;
  return html`<article${!isShown && html` hidden`}>
    <h2><code>${name}</code>: <span class="summary">${summary}</span></h2>
    ${renderNotes(notes)}
    ${code && renderListings(code, analysis)}
    ${analysis && renderDecisions(analysis, code?.before)}
    ${renderUnsplit(study.unsplit ?? [])}
    ${analysis && (await renderGraphs(analysis, isRefined, code !== undefined))}
    ${
      termination &&
      section(
        "Termination",
        "A ranking function falls each time round its loop, and cannot fall for ever. One linear function is the simplest kind; a tuple is compared from the left.",
        [
          renderTermination("Original", termination.before),
          termination.after && renderTermination("Refined", termination.after),
        ],
      )
    }
    ${analysis && (await renderMethod(analysis, isRefined, code?.before))}
  </article>`;
}

export function renderNotes(notes: readonly Diagnostic[]): Content {
  return notes.map((note) => html`<pre class="note">${formatDiagnostic(note)}</pre>`);
}

function section(heading: string, lead: Content, panes: Content): Markup {
  return html`<section><h3>${heading}</h3><p class="lead">${lead}</p><div class="columns">${panes}</div></section>`;
}

function renderListings({ before, after }: NonNullable<Study["code"]>, analysis: Analysis | undefined): Markup {
  if (!after || !analysis) return pane("Original, left as written", renderCode(before, "Original code"));
  return html`<section class="listings">
    <p class="lead">The same assignments and calls run in the same order. A test is left out where its outcome is
    known: <span class="decided">from some copies</span>, or <span class="gone">from all</span>.
    ${after.newTests.length > 0 && html`A <span class="new-test">new test</span> is asked ahead of time, to pick the phase.`}
    Point at a statement to see its copies, and click to keep them lit.</p>
    <div class="columns">
      ${pane("Original", renderCode(before, "Original code", fates(after, analysis)))}
      ${pane("Refined", renderCode(after, "Refined code"))}
    </div></section>`;
}

function fates({ statements, loops }: Listing, { decisions, refined }: Analysis): (predicate: string) => Fate {
  const copiesOf = groupBy(statements, (statement) => statement.predicate);
  const decided = new Set(decisions.map((decision) => decision.predicate));
  const reached = new Set([...refined.predicates.values()].map(({ version }) => version?.predicate));
  return (predicate) => {
    const copies = copiesOf.get(predicate) ?? [];
    // A jump or a label has no copy either, but it lives on in the shape of the new code.
    const isGone = copies.length === 0 && (decided.has(predicate) || !reached.has(predicate));
    const numbers = copies.flatMap(
      ({ start, end }) => loops.findLast((loop) => loop.start <= start && end <= loop.end)?.number ?? [],
    );
    if (isGone) return { kind: "gone", loops: numbers };
    return { kind: decided.has(predicate) ? "decided" : "kept", loops: numbers };
  };
}

async function renderGraphs(
  { program, refined, phrasing, loops }: Analysis,
  isRefined: boolean,
  isC: boolean,
): Promise<Markup> {
  const before = await renderFigure(dependencyGraph(program, phrasing, []), "Original graph", ({ key }) => linkTo(key));
  const after =
    isRefined &&
    (await renderFigure(dependencyGraph(refined, phrasing, loops), "Refined graph", ({ key }) =>
      linkTo(refined.predicates.get(key)?.version?.predicate ?? key, [key]),
    ));
  const original = isC
    ? "A node is a place in the code, and an edge a test or a statement."
    : "A node is a predicate, and an edge a clause.";
  const versions =
    " The refined graph has several versions of a node, each with facts that hold whenever it is reached. Dots stand for those that all its versions share.";
  return section("Control flow", [original, isRefined && versions], [before, after]);
}

async function renderMethod(analysis: Analysis, isRefined: boolean, original: Listing | undefined): Promise<Content> {
  const { program, refined, histories, phrasing } = analysis;
  const steppers: Markup[] = [];
  for (const history of histories) {
    const stepper = await renderStepper(history, phrasing);
    const entry = present(history.entries[0]).predicate;
    const line = original && lineOf(original, entry);
    const folded = html`<details class="run"${steppers.length === 0 && html` open`}>
      <summary>The loop at ${line ? `line ${line}` : html`<code>${entry}</code>`}</summary>${stepper}</details>`;
    steppers.push(histories.length > 1 ? folded : stepper);
  }
  return [
    steppers.length > 0 && [
      html`<section><h3>How the versions were found</h3>
        <p class="lead">Each iteration of Algorithm 1 takes one step from each new version. Where paths meet, it forgets
        all but the properties, so only finitely many versions can turn up.</p>${steppers}</section>`,
      section("Properties and versions", "Properties are the facts worth remembering. They come from the tests.", [
        renderProperties(analysis),
        renderVersions(analysis),
      ]),
    ],
    section("Clauses", "The program as constrained Horn clauses, which is what the algorithm works on.", [
      renderClauses("Original", program),
      isRefined && renderClauses("Refined", refined),
    ]),
  ];
}
