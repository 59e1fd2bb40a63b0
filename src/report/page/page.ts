import type { Warning } from "../../base/errors.js";
import type { Spelling } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import { posteriorSample } from "../../checks/theta-samples.js";
import { type Fit, type FitPosterior, stateOf } from "../../fit/fit.js";
import { loadPlot } from "../chart/chart.js";
import type { MapContent } from "../map/prediction-map.js";
import { calibrationSection } from "./calibration.js";
import { gaugeSection } from "./gauges.js";
import { html, Markup, withOptions } from "./html.js";
import { mapSection } from "./maps.js";
import { meshSection } from "./mesh.js";
import { parameterSection } from "./parameters.js";
import { priorSection } from "./priors.js";
import { PAGE_STYLE } from "./style.js";
import { summarySection } from "./summary.js";
import { shortName, shown, workingName } from "./text.js";
import { variogramSection } from "./variograms.js";

interface Section {
  id: string;
  title: string;
  body: Markup;
}

/** The page runs no script and loads nothing, whatever it holds. */
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

async function modelSections(fit: Fit, posterior: FitPosterior, spelling: Spelling): Promise<Section[]> {
  const Plot = await loadPlot();
  const sample = posteriorSample(posterior);
  return [
    { id: "mesh", title: "Mesh", body: await meshSection(fit, posterior) },
    { id: "parameters", title: "Ellipse and parameters", body: await parameterSection(Plot, fit, sample) },
    { id: "priors", title: "Priors and posteriors", body: await priorSection(Plot, fit, posterior, sample) },
    { id: "variograms", title: "Variograms", body: await variogramSection(Plot, fit, posterior) },
    { id: "calibration", title: "Leave-one-out calibration", body: await calibrationSection(Plot, fit) },
    { id: "gauges", title: "Flagged gauges", body: gaugeSection(fit, spelling) },
  ];
}

function warningSection(warnings: readonly Warning[], spelling: Spelling): Markup {
  if (warnings.length === 0) return html`<p>None.</p>`;
  return html`<ul>${warnings.map(({ code, message }) => html`<li>${withOptions(message, spelling)} <code>(${code})</code></li>\n`)}</ul>`;
}

function methodText(fit: Fit): string {
  const { model, method, sampler, parameters } = fit;
  if (!stateOf(fit).posterior) return "No model was fitted.";
  const law = (kind: string): string => kind.replace("gaussian", "Gaussian");
  const fields = `${parameters.broad ? "two" : "a"} ${law(model.field)} Matérn field${parameters.broad ? "s" : ""}`;
  const dry = model.dryBelow ? ` Readings under ${shown(model.dryBelow)} count as dry.` : "";
  const how = {
    mode: "summarised at its mode",
    importance: "explored by importance sampling",
    mcmc: "explored by MCMC",
  };
  const draws =
    sampler && `, with ${countOf(sampler.draws, "draw")} worth ${countOf(sampler.effectiveSize, "independent one")}`;
  return `The model for ${workingName(fit)} is ${fields} with ${law(model.noise)} noise.${dry} The posterior was ${how[method]}${draws ?? ""}.`;
}

/** One self-contained page about a fit. */
export async function reportPage(
  fit: Fit,
  map: MapContent,
  given: { title?: string; command?: string; spelling: Spelling },
): Promise<string> {
  const { posterior } = stateOf(fit);
  const { title = shortName(fit.value.column), command, spelling } = given;
  const made = html`<p>${methodText(fit)}</p>${command && html`<pre>${command}</pre>`}`;
  const sections: Section[] = [
    { id: "summary", title: "Summary", body: summarySection(fit) },
    { id: "maps", title: "Maps", body: await mapSection(fit, map, spelling) },
    ...(posterior ? await modelSections(fit, posterior, spelling) : []),
    { id: "warnings", title: "Warnings", body: warningSection(fit.warnings, spelling) },
    { id: "command", title: "How this was made", body: made },
  ];
  const alarm =
    !fit.converged &&
    html`<p class="alarm"><b>This fit did not converge.</b> Do not rely on its numbers or maps. The <a href="#warnings">warnings</a> say what to try.</p>`;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · anisofield report</title>
<style>${new Markup(PAGE_STYLE)}</style></head>
<body><header><p class="kicker">anisofield report</p><h1>${title}</h1>${alarm}
<nav aria-label="Sections">${sections.slice(1).map(({ id, title }) => html`<a href="#${id}">${title}</a>`)}</nav></header>
<main>${sections.map(({ id, title, body }) => html`<section id="${id}"><h2>${title}</h2>\n${body}</section>\n`)}</main>
</body></html>
`.text;
}
