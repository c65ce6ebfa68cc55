import { renderDocument } from "./document.js";
import { html, type Markup } from "./html.js";

interface Exhibit {
  readonly name: string;
  /** The address of its page. */
  readonly link: string;
  /** What to look for, with code between backticks. */
  readonly hint: string;
  readonly summary: string;
}

/** A page of links to reports. */
export function renderGallery(exhibits: readonly Exhibit[]): Promise<string> {
  const cards = exhibits.map(
    ({ name, link, hint, summary }) => html`<section class="pane card">
      <h2><a href="${link}">${name}</a></h2>
      <p>${withCode(hint)}</p>
      <p class="where">${summary}</p>
    </section>`,
  );
  return renderDocument("examples", undefined, html`<div class="gallery">${cards}</div>`);
}

function withCode(text: string): Markup[] {
  return text.split("`").map((part, index) => (index % 2 === 1 ? html`<code>${part}</code>` : html`${part}`));
}
