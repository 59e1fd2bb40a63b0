// Published fits in time, on their own meshes: Piemonte's dust (Cameletti et al. 2013) and sdmTMB's Pacific cod.
import { readFileSync } from "node:fs";
import Papa from "papaparse";
import { sharedPath } from "../../bench/support/hold-out.js";
import { type FitPosterior, stateOf } from "../../src/fit/fit.js";
import { toModel } from "../../src/geo/frame.js";
import { type Estimate, type Fit, type FitOptions, fit, predict } from "../../src/index.js";
import { laplace } from "../../src/inference/evidence/laplace.js";
import { readMeshFolder } from "../../src/io/mesh-files.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { mean, standardDeviation, sum } from "../../src/numeric/statistics.js";
import { Predictor } from "../../src/predict/predictor.js";
import { startExample } from "../support/example.js";

type Row = Record<string, number>;

const example = startExample("time");
const folder = sharedPath("");
const rowsOf = (path: string): Row[] =>
  Papa.parse<Row>(readFileSync(folder + path, "utf8").trim(), { header: true, dynamicTyping: true }).data;
const meshOf = async (path: string) => (await readMeshFolder(folder + path)).mesh;

/** The published mean and sd of each standardised covariate's coefficient. */
const COEFFICIENTS = {
  intercept: [3.69, 0.45],
  A: [-0.2, 0.05],
  UTMX: [-0.16, 0.16],
  UTMY: [-0.18, 0.15],
  WS: [-0.06, 0.01],
  TEMP: [-0.12, 0.04],
  HMIX: [-0.02, 0.01],
  PREC: [-0.05, 0.01],
  EMI: [0.04, 0.01],
};

async function piemonte(): Promise<void> {
  const rows = rowsOf("piemonte/pm10.csv").map((row): Row => ({ ...row, x: row.UTMX, y: row.UTMY }));
  const covariates = Object.keys(COEFFICIENTS).slice(1);
  for (const name of covariates) {
    const values = Float64Array.from(rows, (row) => row[name]);
    const [centre, spread] = [mean(values), standardDeviation(values)];
    for (const row of rows) row[name] = (row[name] - centre) / spread;
  }
  const options = { value: "PM10", x: "x", y: "y", transform: "log", isotropic: true, covariates } as const;
  const model = await fit(rows, { ...options, time: "date", timeModel: "ar1", mesh: await meshOf("piemonte") });
  const { range, sigmaField, sigmaNoise, timeCorrelation } = model.parameters;
  const compared = (name: string, published: number, { estimate, lower, upper }: Estimate, power = 1) => ({
    name,
    published,
    ours: estimate ** power,
    lower: lower ** power,
    upper: upper ** power,
  });
  example.writeTable("piemonte.csv", [
    compared("range", 275, range),
    compared("field's variance", 1.2302, sigmaField, 2),
    compared("noise's variance", 0.0325, sigmaNoise, 2),
    compared("correlation", 0.9598, timeCorrelation as Estimate),
    ...Object.entries(COEFFICIENTS).map(([name, [published, sd]]) => ({
      ...compared(name, published, model.coefficients[name]),
      publishedSdsApart: Math.abs(model.coefficients[name].estimate - published) / sd,
    })),
  ]);
}

const INDEX = [936176, 1832130, 1757227, 452112, 722982, 1357885, 1422648, 1487473, 750051];
const CELL_AREA = 4;
const HELD_PRECISION = 1e8;

/**
 * sdmTMB's correction of bias is the slope of Laplace's likelihood in a weight on the total. That comes to
 * Σ e^mode · (1 + V/2 + mean − mode), with the coefficients held, and is the first order of Σ e^(mean + V/2).
 */
async function firstOrderIndex(model: Fit, cells: Row[]): Promise<number[]> {
  const posterior = stateOf(model).posterior as FitPosterior;
  const { data, states } = posterior;
  const spatial = new SpatialModel(data);
  const { state, posterior: atMode } = await laplace(spatial, states[0], 1e-4, {});
  const { mean } = atMode.coefficients;
  const precision = new Float64Array(mean.length ** 2).map((_, p) => (p % (mean.length + 1) ? 0 : HELD_PRECISION));
  const held = { ...data, coefficientPrior: { ...data.coefficientPrior, mean, precision } };
  const predictors = [posterior, { ...posterior, data: held, states: [{ ...state, weight: 1 }] }].map(
    (source) => new Predictor(source, {}),
  );
  const points = toModel(stateOf(model).frame, Float64Array.from(cells.flatMap(({ X, Y }) => [X, Y])));
  const places = predictors[0].places({ points, covariates: new Float64Array(0) });
  const index: number[] = [];
  for (let year = 0; year < data.replicateCount; year++) {
    const [whole, mode] = await Promise.all(
      predictors.map(async (own) => (await own.laws(places, year, true)).eta.overall),
    );
    const terms = mode.mean.map((at, i) => Math.exp(at) * (1 + mode.variance[i] / 2 + whole.mean[i] - at));
    index.push(CELL_AREA * Math.exp(spatial.likelihood.scale.centre) * sum(terms));
  }
  return index;
}

async function cod(): Promise<void> {
  const rows = rowsOf("pcod/pcod.csv");
  const mesh = await meshOf("pcod/mesh-all-cutoff10");
  const common = { x: "X", y: "Y", crs: "planar", time: "year", isotropic: true, method: "ml", mesh } as const;
  const fitted = (own: FitOptions) => fit(rows, { ...common, lasting: ["field"], shareRange: true, ...own });
  const covariates = ["depth_scaled", "depth_scaled2"];
  const published = [
    { value: "present", family: "binomial", range: 49.96, logLikelihood: -1014.753 },
    { value: "density", family: "tweedie", range: 19.75, logLikelihood: -6277.624 },
  ] as const;
  const fits = [];
  for (const { value, family, range, logLikelihood } of published) {
    const model = await fitted({ value, family, covariates });
    const [yearly, lasting] = [model.parameters, model.parameters.lasting].map((own) => own?.sigmaField.estimate);
    const ours = { ours: model.logLikelihood?.toFixed(3), ourRange: model.parameters.range.estimate, yearly, lasting };
    fits.push({ family, published: String(logLikelihood), publishedRange: range, ...ours });
  }
  example.writeTable("cod-fits.csv", fits);
  const model = await fitted({
    value: "density",
    family: "tweedie",
    perReplicate: ["level"],
  });
  const years = [...new Set(rows.map(({ year }) => year))];
  const cells = rowsOf("pcod/qcs_grid.csv");
  const at = years.flatMap((year) => cells.map(({ X, Y }) => ({ X, Y, year, area: CELL_AREA })));
  const { mean: index, lower, upper } = await predict(model, { at, total: "area" });
  const firstOrder = await firstOrderIndex(model, cells);
  example.writeTable(
    "cod-index.csv",
    years.map((year, k) => ({
      year: String(year),
      published: INDEX[k],
      ours: index[k],
      ratio: index[k] / INDEX[k],
      firstOrderRatio: firstOrder[k] / INDEX[k],
      lower: lower[k],
      upper: upper[k],
    })),
  );
}

if (!folder) console.log("../shared/data is absent.");
else {
  await piemonte();
  if (example.full) await cod();
}
