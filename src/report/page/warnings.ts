import type { Warning } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { adviceOn, HEADS } from "../advice.js";
import type { ReportContent } from "./content.js";
import { html, type Markup, withOptions } from "./html.js";

function ofWeight(warnings: readonly Warning[], weight: string): Warning[] {
  return warnings.filter(({ code }) => adviceOn(code).weight === weight);
}

export function warningSection({ warnings, spelling }: ReportContent): Markup {
  if (warnings.length === 0) return html`<p>None.</p>`;
  const items = Object.entries(HEADS).flatMap(([weight, head]) =>
    ofWeight(warnings, weight).map(
      ({
        code,
        message,
      }) => html`<li class="${weight}"><p><span class="message">${withOptions(message, spelling)}</span>
<code class="code">(${code})</code></p><p><b>${head}</b> ${adviceOn(code).text}</p></li>\n`,
    ),
  );
  return html`<ul class="warnings">${items}</ul>`;
}

export function warningPoint({ warnings }: ReportContent): Markup | null {
  if (warnings.length === 0) return null;
  const link = html`<a href="#warnings">${countOf(warnings.length, "warning")}</a>`;
  return ofWeight(warnings, "minor").length === warnings.length
    ? html`<b>Warnings.</b> The fit gave ${link}, of little weight for the map.`
    : html`<b>Warnings.</b> Read the ${link} before using the map.`;
}

/** What a reader must know before any finding. */
export function alarm({ fit, warnings }: ReportContent): Markup | null {
  const serious = ofWeight(warnings, "serious").map(({ code }) => adviceOn(code));
  if (!fit.converged) serious.unshift(adviceOn("not-converged"));
  const lines = [...new Set(serious.map(({ onMap, text }) => onMap ?? text))];
  if (lines.length === 0) return null;
  return html`<p class="alarm"><b>${lines.join(" ")}</b> The <a href="#warnings">warnings</a> say what to do.</p>`;
}
