import { messageParts, type Spelling } from "../../base/respell.js";
import { toBase64 } from "../../fit/saved-fit.js";
import { escapeMarkup } from "../chart/svg.js";

const MOST_NARROW_COLUMNS = 3;

/** HTML that may go into a page as it is. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | null | undefined | false | readonly Content[];

function written(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(written).join("");
  return content === null || content === undefined || content === false ? "" : escapeMarkup(String(content));
}

/** A template in which every value is text, unless it is Markup itself. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, k) => part + written(values[k])).join(""));
}

export function pngImage(png: Uint8Array, description: string): Markup {
  const header = new DataView(png.buffer, png.byteOffset);
  const size = html`width="${header.getUint32(16)}" height="${header.getUint32(20)}"`;
  return html`<img ${size} alt="${description}" src="data:image/png;base64,${new Markup(toBase64(png))}">`;
}

/** What a chart shows, in one line at the head of its caption. */
export function verdict(text: Content): Markup {
  return html`<b class="verdict">${text}</b>`;
}

/** Pictures side by side, as many in a row as the page has room for. */
export function figure(pictures: readonly Markup[], caption: Content, size: "large" | "small" = "large"): Markup {
  return html`<figure><div class="pictures ${size}">${pictures}</div><figcaption>${caption}</figcaption></figure>`;
}

/** The first cell of a row names it. On a narrow screen, a table of many columns becomes a card for each row. */
export function table(name: string, heads: readonly string[], rows: readonly (readonly Content[])[]): Markup {
  const body = rows.map(
    ([first, ...rest]) =>
      html`<tr><th scope="row">${first}</th>${rest.map((cell, k) => html`<td data-head="${heads[k + 1]}">${cell}</td>`)}</tr>\n`,
  );
  const head = heads.map((text) => html`<th scope="col">${text}</th>`);
  return html`<table class="${heads.length > MOST_NARROW_COLUMNS ? "wide" : "narrow"}" aria-label="${name}">
<thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`;
}

/** A message with its options spelt for the reader, and set apart from the prose. */
export function withOptions(message: string, spelling: Spelling): Content {
  return messageParts(message).map((part) => (typeof part === "string" ? part : html`<code>${spelling(part)}</code>`));
}
