// The paper's Table 1, and the map of a year's precipitation in southern Norway.
import { fit } from "../../src/api/fit/fit.js";
import { renderMap } from "../../src/api/map.js";
import { predict } from "../../src/api/predict/predict.js";
import type { Estimate } from "../../src/model/parameters/estimates.js";
import { startExample } from "../support/example.js";
import { MODELS, norwayOrSkip, paperOptions } from "./data.js";
import { altitudeRaster, coastInKilometres } from "./geography.js";

/** The paper's modes and 95% intervals, in the order of `MODELS`. */
const PUBLISHED = {
  range: ["201 (132, 310)", "201 (132, 311)", "193 (128, 290)"],
  v1: ["-0.45 (-0.81, -0.11)", "-0.43 (-0.78, -0.10)"],
  v2: ["0.04 (-0.28, 0.35)", "0.03 (-0.28, 0.34)"],
  sigmaField: ["0.63 (0.46, 0.88)", "0.64 (0.46, 0.89)", "0.65 (0.47, 0.90)"],
  sigmaNoise: ["0.14 (0.11, 0.18)", "0.14 (0.11, 0.18)", "0.13 (0.10, 0.16)"],
};
const PARAMETERS = Object.keys(PUBLISHED) as (keyof typeof PUBLISHED)[];

function shown({ estimate, lower, upper }: Estimate): string {
  const [middle, from, to] = [estimate, lower, upper].map((value) => value.toFixed(estimate > 10 ? 0 : 2));
  return `${middle} (${from}, ${to})`;
}

const example = startExample("norway");
const norway = norwayOrSkip();
// The columns' names give the maps their units.
const stations = norway.stations.map(({ x, y, precipitation, ...rest }) => ({
  ...rest,
  x_km: x,
  y_km: y,
  precipitation_m: precipitation,
}));
const fits = [];
for (const [name, model] of Object.entries(MODELS)) {
  const options = { ...paperOptions(norway), ...model, value: "precipitation_m" };
  const atMode = await fit(stations, { ...options, method: "mode" });
  const sampled = example.full ? await fit(stations, { ...options, method: "importance" }) : null;
  fits.push({ name, atMode, sampled, best: sampled ?? atMode });
}

example.writeTable(
  "table-1.csv",
  fits.flatMap(({ name, atMode, sampled }, k) =>
    PARAMETERS.filter((parameter) => k < PUBLISHED[parameter].length).map((parameter) => ({
      model: name,
      parameter,
      paper: PUBLISHED[parameter][k],
      mode: shown(atMode.parameters[parameter]),
      ...(sampled && { "posterior median": shown(sampled.parameters[parameter]) }),
    })),
  ),
);

example.writeTable(
  "fits.csv",
  fits.map(({ name, atMode, best }) => ({
    model: name,
    ratio: atMode.parameters.ratio.estimate,
    azimuth: atMode.parameters.azimuthDegrees?.estimate,
    intercept: atMode.coefficients.intercept.estimate,
    altitude: atMode.coefficients.altitude.estimate,
    RMSE: best.scores.rmse,
    CRPS: best.scores.crps,
    DSS: best.scores.dss,
    ...best.sampler,
    converged: best.converged,
  })),
);

const cell = example.full ? 1.5 : 4;
const where = {
  grid: { cell },
  boundary: await coastInKilometres(),
  rasters: { altitude: altitudeRaster(norway, cell) },
};
for (const { name, best } of fits.filter(({ name }) => name === "PC" || (example.full && name === "isotropic"))) {
  example.writeFile(`map-${name.toLowerCase()}.png`, await renderMap(best, await predict(best, where)));
}
