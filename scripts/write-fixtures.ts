// Writes the saved fits and batches that test/fixtures lacks, and what they predict. It never changes one that is there.

import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { fitEach, predictEach } from "../src/batch/index.js";
import { type FitOptions, fit, type PointOptions, parseFit, predict, serializeFit } from "../src/index.js";
import { Random } from "../src/numeric/random.js";
import { rectangle } from "../test/support/rectangle.js";

const FOLDER = "test/fixtures/saved-fits";
/** Longer fits are gzipped. */
const LONGEST_PLAIN = 40_000;
const random = new Random(1, "fixtures");
const rounded = (value: number): number => Number(value.toFixed(2));
const heightAt = (x: number, y: number): number => rounded(400 + 200 * Math.sin(x / 17) * Math.cos(y / 23) + 2 * y);

function station(i: number) {
  const [x, y] = [rounded(100 * random.uniform()), rounded(100 * random.uniform())];
  return { id: `S${i}`, x, y, height: heightAt(x, y), soil: ["clay", "sand", "peat"][i % 3], size: 4 + (i % 5) };
}

function reading<Place extends { x: number; y: number; size: number }>(place: Place, period = 0) {
  const eta = Math.sin(place.x / 25 + period / 2) + Math.cos(place.y / 30) + 0.3 * random.normal();
  const share = 1 / (1 + Math.exp(-eta));
  return {
    ...place,
    value: rounded(3 * Math.exp(eta / 2)),
    rain: rounded(4 * Math.max(eta + 0.2, 0) ** 2),
    radar: rounded(3 * Math.max(eta + 0.3 + 0.2 * random.normal(), 0) ** 2),
    count: Math.round(place.size * share),
    share: rounded(share),
  };
}

const many = Array.from({ length: 90 }, (_, i) => reading(station(i)));
const few = many.slice(0, 16);
/** Ten stations at each time. One reading is missing. */
const over = (times: (string | number)[]) =>
  times.flatMap((date, period) =>
    few
      .slice(0, 10)
      .map((place, i) => ({ ...reading(place, period), date, ...(period === 1 && i === 4 && { value: null }) })),
  );
const days = over(["2024-03-01", "2024-03-02", "2024-03-03"]);
const hours = over(["2024-03-01T01:00", "2024-03-01T02:00"]);
/** Stripes that turn and tighten from west to east, grow to the north, and are noisier on high ground. */
const uneven = [1, 2, 3, 4, 5, 6].flatMap((date) => {
  const [west, east] = [6 * random.uniform(), 6 * random.uniform()];
  return many.slice(0, 40).map(({ id, x, y, height }) => {
    const stripes = x < 50 ? Math.sin(y / 40 + west) : Math.sin(x / 7 + east);
    const noise = 0.1 * Math.exp((height - 500) / 80) * random.normal();
    return { id, x, y, height, date, value: rounded(Math.exp(y / 40) * stripes + noise) };
  });
});
/** A covariate separates the successes. At these places the sites then do not settle, so the state keeps its pull. */
const separated = "0,13 53,22 68,68 52,83 5,53 38,7 69,59 53,9 42,70 26,5 33,63 37,25 72,75 63,88 44,77 27,36"
  .split(" ")
  .map((place) => {
    const [x, y] = place.split(",").map(Number);
    return { x, y, east: x, value: Number(x > 50) };
  });
const inDegrees = (scale: number) =>
  few.map(({ x, y, ...row }) => ({ ...row, lon: scale * (x - 50), lat: (scale * (y - 50)) / 2.5 }));

function raster(side: number, names: string[], at: (x: number, y: number, band: number) => number) {
  const cell = 160 / side;
  const grid = { west: -30, north: 130, cellWidth: cell, cellHeight: cell, columns: side, rows: side, crs: null };
  const valueAt = (k: number, band: number): number =>
    at(cell * ((k % side) + 0.5) - 30, 130 - cell * (Math.floor(k / side) + 0.5), band);
  return {
    grid,
    bands: names.map((name, band) => ({
      name,
      values: Float64Array.from({ length: side * side }, (_, k) => valueAt(k, band)),
    })),
  };
}
const cloud = (names: string[]) => ({
  cloud: raster(3, names, (x, y, band) => rounded(2 + Math.sin(x / 25 + band) + y / 90)),
});

/** A known unit keeps the saved heights few. */
const GROUND = { crs: "EPSG:25833", terrain: raster(16, ["height"], heightAt) };
const SAMPLED = { draws: 100, maxIterations: undefined };
const FITS: Record<string, [rows: object[], options: Partial<FitOptions>]> = {
  automatic: [few, { model: "auto", covariates: ["height"], ...GROUND, unit: "mm" }],
  varying: [
    uneven,
    {
      vary: ["sigma", "noise", "range", "anisotropy"],
      varyWith: ["height"],
      covariates: ["height"],
      replicate: "date",
      edge: 22,
    },
  ],
  "slopes-terrain": [few, { covariates: ["size"], varyingSlopes: ["size"], ...GROUND }],
  "smooth-effect-reml": [few, { smooths: ["height"], effects: ["soil"], method: "reml", transform: "log" }],
  "power-smoothness": [few, { transform: "power", smoothness: "estimate", prior: "exponential-gaussian" }],
  "regions-emulated": [
    many,
    {
      method: "auto",
      isotropic: true,
      fix: { range: 60, sigmaField: 1 },
      categories: ["soil"],
      trend: true,
      maxIterations: undefined,
    },
  ],
  "barrier-skewed": [
    few,
    { barrier: rectangle(101, -20, 125, 120), boundary: rectangle(0, 0, 100, 100), noise: "skewed-stable" },
  ],
  sphere: [inDegrees(3.4), { crs: "sphere", edge: 4000, buffer: undefined, noise: "stable" }],
  conformal: [inDegrees(0.7), { edge: 3500, buffer: 2000, prior: "uniform", error: "share" }],
  "stable-driven-rain": [
    few,
    { ...SAMPLED, value: "rain", rain: true, field: "stable-driven", unit: "mm", method: "mcmc", edge: 80 },
  ],
  "sub-gaussian": [
    days,
    { replicate: "date", field: "sub-gaussian", prior: "beta", priorBounds: { logKappa: [-5, 0], v: 2 }, unit: "mm" },
  ],
  background: [
    few.map((row, i) => ({ ...row, radar: i === 1 ? null : row.radar })),
    { value: "rain", rain: true, background: "radar", transform: "power", fix: { power: 0.4 } },
  ],
  "rasters-by-hour": [
    hours,
    {
      replicate: "date",
      perReplicate: ["level", "spread"],
      covariates: ["cloud"],
      rasters: cloud(["2024-03-01T01:00", "2024-03-01T02:00"]),
    },
  ],
  "time-ar1-rasters": [
    days,
    {
      time: "date",
      timeModel: "ar1",
      lasting: ["field", "station"],
      covariates: ["cloud"],
      rasters: cloud(["band1", "band2", "band3"]),
    },
  ],
  "time-walk": [
    over(["2024-01", "2024-02", "2024-04"]),
    { time: "date", timeModel: "random-walk", lasting: ["field"], shareRange: true },
  ],
  "delta-gamma-time": [
    over([1, 2]),
    { value: "rain", family: "delta-gamma", time: "date", timeModel: "independent", perReplicate: ["level"] },
  ],
  "delta-lognormal": [few, { value: "rain", family: "delta-lognormal", scales: 2, smoothness: "estimate" }],
  "binomial-ml": [few, { value: "count", family: "binomial", trials: "size", method: "ml" }],
  "binomial-separated": [separated, { family: "binomial", covariates: ["east"], method: "ml" }],
  poisson: [few, { value: "count", family: "poisson", exposure: "size" }],
  "negative-binomial": [few, { value: "count", family: "negative-binomial" }],
  gamma: [few, { family: "gamma" }],
  lognormal: [few, { family: "lognormal" }],
  beta: [few, { value: "share", family: "beta" }],
  tweedie: [few, { value: "rain", family: "tweedie" }],
};

const expected = JSON.parse(readFileSync(`${FOLDER}/expected.json`, "utf8"));
for (const [name, [rows, options]] of Object.entries(FITS)) {
  const file = `v2-${name}.json`;
  if (file in expected) continue;
  const small: FitOptions = { value: "value", method: "mode", edge: 60, buffer: 30, maxIterations: 10, threads: 1 };
  const text = serializeFit(await fit(rows as Record<string, unknown>[], { ...small, ...options }));
  const at = [rows[1], rows[rows.length - 1]] as PointOptions["at"];
  const question = { at, ...(options.rasters && { rasters: options.rasters }) };
  const { median, upper } = await predict(parseFit(text), { ...question, reading: true, threads: 1 });
  expected[file] = { ...question, median, upper };
  if (text.length < LONGEST_PLAIN) writeFileSync(`${FOLDER}/${file}`, text);
  else writeFileSync(`${FOLDER}/${file}.gz`, gzipSync(text));
  const plain = (_: string, value: unknown): unknown => (value instanceof Float64Array ? [...value] : value);
  writeFileSync(`${FOLDER}/expected.json`, `${JSON.stringify(expected, plain, 1)}\n`);
  console.log(`${file}: version ${JSON.parse(text).version}, ${text.length} bytes`);
}

// A barrier and a wide map each add a key to a batch's manifest.
const BATCH = { folder: "test/fixtures/batches", name: "v1-barrier-conformal" };
const batches = JSON.parse(readFileSync(`${BATCH.folder}/expected.json`, "utf8"));
if (!(BATCH.name in batches)) {
  const out = `${BATCH.folder}/${BATCH.name}`;
  const rows = over(["2024-03-01", "2024-03-03"]).map(({ id, x, y, date, value }) => ({
    id,
    lon: 0.3 * x,
    lat: 0.2 * y,
    date,
    value,
  }));
  const options = { value: "value", each: "date", method: "mode", edge: 2000, buffer: 1000, threads: 1, out } as const;
  for await (const { name, status } of fitEach(rows, { ...options, barrier: rectangle(31, -5, 38, 25) }))
    console.log(`${BATCH.name}/${name}: ${status}`);
  const at = [
    { lon: 10, lat: 8 },
    { lon: 20, lat: 12 },
  ];
  const entry = { at, cell: 500, days: [] as object[], grid: {} };
  for await (const { name, prediction } of predictEach(out, { at, threads: 1 }))
    entry.days.push({ name, median: [...(prediction?.median ?? [])], upper: [...(prediction?.upper ?? [])] });
  for await (const { prediction } of predictEach(out, { grid: { cell: 500 }, threads: 1 }))
    entry.grid = prediction?.grid ?? {};
  writeFileSync(`${BATCH.folder}/expected.json`, `${JSON.stringify({ ...batches, [BATCH.name]: entry }, null, 1)}\n`);
}
