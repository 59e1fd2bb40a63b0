import { type Content, html, Markup } from "./html.js";
import { PAGE_STYLE } from "./style.js";

export interface Section {
  id: string;
  title: string;
  body: Markup;
}

/** The page runs no script and loads nothing, whatever it holds. */
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/** `kind` says what sort of page it is, and `lead` stands under its title. The first section gets no link. */
export function wholePage(kind: string, title: string, lead: Content, sections: readonly Section[]): string {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · anisofield ${kind}</title>
<style>${new Markup(PAGE_STYLE)}</style></head>
<body><header><p class="kicker">anisofield ${kind}</p><h1>${title}</h1>${lead}
<nav aria-label="Sections">${sections.slice(1).map(({ id, title }) => html`<a href="#${id}">${title}</a>`)}</nav></header>
<main>${sections.map(({ id, title, body }) => html`<section id="${id}"><h2>${title}</h2>\n${body}</section>\n`)}</main>
</body></html>
`.text;
}
