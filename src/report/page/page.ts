import type { Spelling } from "../../base/respell.js";
import { countOf } from "../../base/text.js";
import { posteriorSample } from "../../checks/theta-samples.js";
import { traitsOf } from "../../fit/declared.js";
import { type Fit, type FitPosterior, stateOf } from "../../fit/fit.js";
import type { Raster } from "../../geo/grid.js";
import { warningsOf } from "../advice.js";
import { loadPlot } from "../chart/chart.js";
import type { Labels } from "../map/prediction-map.js";
import type { MapContent } from "../map/prediction-panels.js";
import { quantityOf } from "../quantity.js";
import { calibrationSection } from "./calibration.js";
import type { ReportContent } from "./content.js";
import { gaugeSection } from "./gauges.js";
import { html } from "./html.js";
import { localSection } from "./local-parameters.js";
import { mapSection } from "./maps.js";
import { meshSection } from "./mesh.js";
import { parameterSection } from "./parameters.js";
import { priorSection } from "./priors.js";
import { type Section, wholePage } from "./shell.js";
import { summarySection } from "./summary.js";
import { termSection } from "./terms.js";
import { shortName, shown, workingName } from "./text.js";
import { variogramSection } from "./variograms.js";
import { alarm, warningSection } from "./warnings.js";

async function modelSections(content: ReportContent, posterior: FitPosterior): Promise<Section[]> {
  const { fit } = content;
  const Plot = await loadPlot();
  const sample = posteriorSample(posterior);
  return [
    { id: "mesh", title: "Mesh", body: await meshSection(fit, posterior) },
    { id: "parameters", title: "Ellipse and parameters", body: await parameterSection(Plot, fit, sample) },
    ...(fit.terms ? [{ id: "terms", title: "Smooths and effects", body: await termSection(Plot, fit) }] : []),
    ...(posterior.data.spec.criterion
      ? []
      : [{ id: "priors", title: "Priors and posteriors", body: await priorSection(Plot, fit, posterior, sample) }]),
    // Under a family, a smooth or an effect, the residuals are not the field plus noise. A field that varies, or walks, has no one variogram.
    ...(traitsOf(fit).linkName || posterior.data.spec.variation || fit.terms || fit.model.time?.model === "random-walk"
      ? []
      : [{ id: "variograms", title: "Variograms", body: await variogramSection(Plot, fit, posterior) }]),
    { id: "calibration", title: "Leave-one-out calibration", body: await calibrationSection(Plot, content) },
    { id: "gauges", title: "Flagged gauges", body: gaugeSection(content) },
  ];
}

function methodText(fit: Fit): string {
  const { model, method, sampler, parameters } = fit;
  if (!stateOf(fit).posterior) return "No model was fitted.";
  const law = (kind: string): string => kind.replace("gaussian", "Gaussian");
  const fields = `${parameters.broad ? "two" : "a"} ${law(model.field)} Matérn field${parameters.broad ? "s" : ""}`;
  const dry = model.dryBelow ? ` Readings under ${shown(model.dryBelow)} count as dry.` : "";
  const how = {
    mode: "The posterior was summarised at its mode",
    importance: "The posterior was explored by importance sampling",
    mcmc: "The posterior was explored by MCMC",
    ml: "It was fitted by maximum likelihood",
    reml: "It was fitted by restricted maximum likelihood",
  };
  const draws =
    sampler && `, with ${countOf(sampler.draws, "draw")} worth ${countOf(sampler.effectiveSize, "independent one")}`;
  const scatter = model.family
    ? `, and the readings follow the ${model.family} family`
    : ` with ${law(model.noise)} noise`;
  const aic =
    typeof fit.aic === "number"
      ? ` The log likelihood is ${shown(fit.logLikelihood, 7)}, and the AIC ${shown(fit.aic, 7)}.`
      : "";
  return `The model is ${fields}${scatter}. It is fitted to ${workingName(fit)}.${dry} ${how[method]}${draws ?? ""}.${aic}`;
}

/** One self-contained page about a fit. */
export async function reportPage(
  fit: Fit,
  map: MapContent,
  { labels, command, spelling, local }: { labels: Labels; command?: string; spelling: Spelling; local?: Raster },
): Promise<string> {
  const { posterior } = stateOf(fit);
  const quantity = quantityOf(fit, labels.unit);
  const content = { fit, map, warnings: warningsOf(fit, map), quantity, labels, spelling };
  const { title = [shortName(quantity.name), labels.date].filter(Boolean).join(", ") } = labels;
  const made = html`<p>${methodText(fit)}</p>${command && html`<pre>${command}</pre>`}`;
  const sections: Section[] = [
    { id: "summary", title: "Summary", body: summarySection(content) },
    { id: "maps", title: "Maps", body: await mapSection(content) },
    ...(local ? [{ id: "local", title: "Local parameters", body: await localSection(content, local) }] : []),
    ...(posterior ? await modelSections(content, posterior) : []),
    { id: "warnings", title: "Warnings", body: warningSection(content) },
    { id: "command", title: "How this was made", body: made },
  ];
  return wholePage("report", title, alarm(content), sections);
}
