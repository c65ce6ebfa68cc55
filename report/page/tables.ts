import { groupBy } from "../../chc/group-by.js";
import type { Program } from "../../chc/program.js";
import { writeProlog } from "../../formats/prolog/write.js";
import { counted } from "../../syntax/counted.js";
import { factLines } from "../facts.js";
import { loopAround } from "../graph.js";
import type { Analysis, TerminationSummary } from "../study.js";
import { type Content, html, type Markup, separated } from "./html.js";
import { linkTo, loopBadge } from "./links.js";

export function pane(caption: Content, content: Content): Markup {
  return html`<figure class="pane"><figcaption>${caption}</figcaption>${content}</figure>`;
}

function table(label: string, headings: readonly string[], rows: readonly Markup[]): Markup {
  return html`<div class="scroll" tabindex="0" role="group" aria-label="${label}"><table>
    <thead><tr>${headings.map((heading) => html`<th scope="col">${heading}</th>`)}</tr></thead>
    <tbody>${rows}</tbody></table></div>`;
}

function preformatted(label: string, text: string): Markup {
  const lines = text
    .trimEnd()
    .split("\n")
    .map((line) => html`<div${line.startsWith("%") && html` class="comment"`}>${line || " "}</div>`);
  return html`<div class="scroll text" tabindex="0" role="group" aria-label="${label}">${lines}</div>`;
}

export function renderProperties({ histories, phrasing }: Analysis): Markup {
  const rows = histories
    .flatMap((history) => [...history.properties])
    .filter(([, properties]) => properties.length > 0)
    .map(([predicate, properties]) => {
      const cells = properties.map((property) => html`<code>${phrasing.formula(property)}</code>`);
      return html`<tr${linkTo(predicate)}><td><code>${predicate}</code></td><td>${separated(cells, ", ")}</td></tr>`;
    });
  const none = html`<p class="aside">None: no test inside a loop can be decided by what came before it.</p>`;
  return pane(
    "Properties, each also tried negated",
    rows.length > 0 ? table("Properties", ["at", "properties"], rows) : none,
  );
}

export function renderVersions({ program, refined, loops, phrasing }: Analysis): Markup {
  const versionsOf = groupBy(refined.predicates.values(), ({ version }) => version?.predicate);
  const rows = [...program.predicates.keys()].flatMap((predicate) =>
    (versionsOf.get(predicate) ?? []).map(({ name, version }) => {
      const facts = version ? factLines(version.constraint, phrasing) : [];
      const loop = loopAround(loops, name);
      return html`<tr${linkTo(predicate, [name])}><td><code>${name}</code></td>
        <td>${facts.length > 0 ? html`<code>${facts.join(" ")}</code>` : html`<span class="where">nothing known</span>`}</td>
        <td>${loop && loopBadge(loop.number)}</td></tr>`;
    }),
  );
  return pane(counted(rows.length, "version"), table("Versions", ["version", "what holds in it", "part of"], rows));
}

export function renderClauses(side: string, program: Program): Markup {
  return pane(
    `${side}: ${counted(program.clauses.length, "clause")}`,
    preformatted(`${side} clauses`, writeProlog(program)),
  );
}

const VERDICTS: Readonly<Record<string, string>> = {
  YES: "every run ends",
  NO: "some run never ends",
  MAYBE: "no proof either way",
};

export function renderTermination(side: string, { verdict, argument, loops }: TerminationSummary): Markup {
  const rows = loops.map(
    ({ place, number, ranking, kind }) => html`<tr><td>${number && loopBadge(number)} ${place}</td>
      <td>${ranking === undefined ? html`<span class="where">none found</span>` : html`<code>${ranking}</code> <span class="where">${kind}</span>`}</td></tr>`,
  );
  return pane(
    html`<span>${side}: <b class="verdict">${verdict}</b>, ${VERDICTS[verdict]}</span>`,
    html`${rows.length > 0 && table(`${side} loops`, ["loop", "ranking function"], rows)}
      <details${rows.length === 0 && html` open`}><summary>The whole argument</summary>${preformatted(`${side} argument`, argument)}</details>`,
  );
}
