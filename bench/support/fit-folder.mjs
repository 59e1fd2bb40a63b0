// node fit-folder.mjs FOLDER OPTIONS_JSON
// Fits a problem folder with the built library in a fresh process, and prints the time inside that one call.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fit } from "anisofield";

const [folder, options] = process.argv.slice(2);
const text = (name) => readFileSync(join(folder, name), "utf8");
const cells = (name) =>
  text(name)
    .trim()
    .split("\n")
    .map((line) => line.split(","));
const numbers = (name) =>
  cells(name)
    .slice(1)
    .map((row) => row.map(Number));

const [names] = cells("observations.csv");
const rows = numbers("observations.csv");
const data = Object.fromEntries(names.map((name, c) => [name, rows.map((row) => row[c])]));
const prior = JSON.parse(text("prior.json"));
const settings = {
  value: "value",
  covariates: names.slice(3),
  mesh: { vertices: numbers("mesh-vertices.csv"), triangles: numbers("mesh-triangles.csv") },
  priorRange: [prior.range, prior.tail],
  priorRatio: [prior.ratio, prior.tail],
  priorField: [prior.sigmaField, prior.tail],
  priorNoise: [prior.sigmaNoise, prior.tail],
  coefficientPrecision: prior.coefficientPrecision,
  ...JSON.parse(options),
};

const start = performance.now();
const before = process.cpuUsage();
const { parameters, sampler, converged, logLikelihood } = await fit(data, settings);
const seconds = (performance.now() - start) / 1000;
const { user, system } = process.cpuUsage(before);
console.log(
  JSON.stringify({ seconds, cpuSeconds: (user + system) / 1e6, logLikelihood, parameters, sampler, converged }),
);
