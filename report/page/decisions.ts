import { clausesOf } from "../../chc/program.js";
import { TRUE } from "../../logic/formula.js";
import type { Decision } from "../decisions.js";
import { loopAround } from "../graph.js";
import { type Listing, lineOf } from "../listings.js";
import type { Analysis, Study } from "../study.js";
import { type Content, html, type Markup, separated } from "./html.js";
import { linkTo, loopBadge } from "./links.js";

/** For each test that disappeared, where, and the fact that decided it. */
export function renderDecisions(analysis: Analysis, original: Listing | undefined): Markup | undefined {
  if (analysis.decisions.length === 0) return undefined;
  const items = analysis.decisions.map((decision) => {
    const { predicate, versions, reasons, sources } = decision;
    const statement = original?.statements.find((found) => found.predicate === predicate);
    const claim =
      original && statement
        ? claimAboutTest(analysis, decision, original.text.slice(statement.start, statement.end))
        : claimAboutClauses(analysis, decision);
    const facts = reasons.map((reason) => html`<code>${analysis.phrasing.formula(reason)}</code>`);
    const isGiven = facts.length === 0 || reasons.includes(TRUE);
    const because = isGiven ? "whatever else holds" : html`because ${separated(facts, " or ")} holds`;
    const origin = original ? linesOf(original, sources).map((line) => `line ${line}`) : sources;
    const loops = new Set(versions.flatMap((name) => loopAround(analysis.loops, name)?.number ?? []));
    const where = loops.size > 0 ? separated([...loops].map(loopBadge), " ") : `at ${versions.join(", ")}`;
    const knownFrom = origin.length > 0 && html` <span class="where">Known from ${origin.join(", ")}.</span>`;
    return html`<li${linkTo(predicate, versions)}>
      <span class="where">${original && `Line ${lineOf(original, predicate)}, `}${where}</span>
      <span><span class="reason">${claim} here, ${because}.</span>${knownFrom}</span>
    </li>`;
  });
  return html`<section><h3>${original ? "Tests" : "Clauses"} that disappeared</h3>
    <ul class="decisions" data-roving>${items}</ul></section>`;
}

/** Each phase test that no loop has lost, and why. */
export function renderUnsplit(tests: NonNullable<Study["unsplit"]>): Markup | undefined {
  if (tests.length === 0) return undefined;
  const items = tests.map(
    ({ test, line, reason }) => html`<li><span class="where">Line ${line}</span>
      <span class="reason">Not split on <code>${test}</code>, as ${reason}.</span></li>`,
  );
  return html`<section><h3>Phase tests that stay</h3><ul class="decisions">${items}</ul></section>`;
}

function linesOf(listing: Listing, predicates: readonly string[]): number[] {
  return [...new Set(predicates.flatMap((predicate) => lineOf(listing, predicate) ?? []))].sort((a, b) => a - b);
}

function claimAboutTest({ phrasing }: Analysis, { kept, lost }: Decision, test: string): Content {
  const outcome = kept[0]?.steps[0]?.outcome;
  if (outcome !== undefined) return html`<code>${test}</code> is ${String(outcome)}`;
  const labels = (clauses: Decision["kept"]): Content =>
    separated(
      [...new Set(clauses.flatMap(phrasing.clause))].map((label) => html`<code>${label}</code>`),
      " or ",
    );
  const [verb, clauses] = kept.length <= lost.length ? ["takes", kept] : ["never takes", lost];
  return html`<code>switch (${test})</code> ${verb} ${labels(clauses)}`;
}

function claimAboutClauses({ program }: Analysis, { predicate, lost }: Decision): Content {
  const numbers = lost.map((clause) => clausesOf(program, predicate).indexOf(clause) + 1);
  return html`${numbers.length > 1 ? "Clauses" : "Clause"} ${numbers.join(", ")} of <code>${predicate}</code> cannot apply`;
}
