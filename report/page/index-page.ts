import { counted } from "../../syntax/counted.js";
import { renderDocument } from "./document.js";
import { html, type Markup } from "./html.js";

/** The page of one file, and what became of its functions. */
export interface IndexedPage {
  readonly file: string;
  readonly link: string;
  readonly functions: readonly {
    readonly name: string;
    readonly status: string;
    readonly summary: string;
    readonly unsplit?: readonly unknown[];
  }[];
}

/** A page of links to the functions that changed, and to those that were held back. */
export function renderIndex(pages: readonly IndexedPage[]): Promise<string> {
  const all = pages.flatMap(({ file, link, functions }) => functions.map((report) => ({ file, link, ...report })));
  const changed = all.filter(({ status }) => status === "refined");
  const held = all.filter(({ status, unsplit }) => status === "skipped" || (status !== "refined" && unsplit));
  const table = (heading: string, rows: typeof all): Markup => html`<section class="pane card index">
    <h2>${counted(rows.length, "function")} ${heading}</h2>
    ${
      rows.length > 0 &&
      html`<table>
        <thead><tr><th>Function</th><th>File</th><th>Result</th></tr></thead>
        <tbody>${rows.map(
          ({ file, link, name, summary }) =>
            html`<tr><td><a href="${link}#${encodeURIComponent(name)}"><code>${name}</code></a></td><td>${file}</td><td>${summary}</td></tr>`,
        )}</tbody>
      </table>`
    }
  </section>`;
  const body = [table("changed", changed), held.length > 0 && table("held back", held)];
  return renderDocument(counted(pages.length, "file"), undefined, body);
}
