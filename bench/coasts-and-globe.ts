// The figures of docs/coasts-and-globe.md. Name some parts to run only those.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { type Fit, type FitOptions, fit, predict, simulate } from "../src/index.js";
import { Random } from "../src/numeric/random.js";
import { mean } from "../src/numeric/statistics.js";
import { allBut, horseshoeLand, horseshoeRows, legendreSeries, turnedPlace } from "./support/coasts-and-globe.js";
import { sharedPath } from "./support/hold-out.js";

const MODE = { method: "mode", threads: 1 } as const;
const SEEDS = 5;

function read(path: string): Buffer {
  const found = sharedPath(path);
  if (!found) throw new Error(`This part needs ../shared/data/${path}.`);
  return readFileSync(found);
}

function rowsOf(path: string): Record<string, number>[] {
  const bytes = read(path);
  const [header, ...lines] = (path.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString().trim().split("\n");
  const names = header.split(",");
  return lines.map((line) => Object.fromEntries(line.split(",").map((cell, k) => [names[k], Number(cell)])));
}

const winds = () => rowsOf("jason3/jason3.csv.gz").map(({ lon, lat, windspeed }) => ({ lon, lat, v: windspeed }));

function show(name: string, { parameters, mesh, logLikelihood, scores }: Fit): void {
  const figures = [parameters.range, parameters.sigmaField, parameters.sigmaNoise].map(({ estimate }) => estimate);
  console.log(name, ...[...figures, logLikelihood, scores.rmse].map((own) => own?.toFixed(3)), mesh.vertices);
}

async function archipelago(): Promise<void> {
  const rows = rowsOf("archipelago/larvae.csv").map((row, site) => ({ ...row, site }));
  const [vertices, triangles] = ["vertices", "triangles"].map((name) =>
    rowsOf(`archipelago/mesh-${name}.csv`).flatMap(Object.values),
  );
  const [water, boxed] = ["water", "land"].map((name) => JSON.parse(read(`archipelago/${name}.geojson`).toString()));
  const cases: Record<string, Partial<FitOptions>> = {
    "R-INLA's mesh": { mesh: { vertices, triangles }, barrier: allBut(water) },
    "R-INLA's mesh, land cut to a box": { mesh: { vertices, triangles }, barrier: boxed },
    "automatic mesh": { barrier: allBut(water) },
  };
  for (const [name, own] of Object.entries(cases)) {
    const { parameters, mesh } = await fit(rows, {
      ...{ x: "locx", y: "locy", value: "y_smelt", family: "poisson", exposure: "exposure", effects: ["site"] },
      ...{ isotropic: true, priorRange: [6, 0.5], priorField: [3, 0.01], coefficientPrecision: 0.001 },
      ...MODE,
      ...own,
    });
    const precision = parameters["effect:site"].sigma.estimate ** -2;
    const logs = [parameters.range.estimate, parameters.sigmaField.estimate, precision].map(Math.log);
    console.log(name, ...logs.map((log) => log.toFixed(3)), mesh.vertices);
  }
}

async function horseshoe(): Promise<void> {
  const at = horseshoeRows(1500, 0, new Random(0, "targets"));
  for (const [isotropic, count] of [true, false].flatMap((own) => [100, 300, 600].map((n) => [own, n] as const))) {
    const errors: number[][] = [[], []];
    for (let seed = 1; seed <= SEEDS; seed++) {
      const rows = horseshoeRows(count, 0.1, new Random(seed, "horseshoe"));
      for (const [k, barrier] of [undefined, horseshoeLand()].entries()) {
        const map = await predict(await fit(rows, { value: "v", crs: "planar", barrier, isotropic, ...MODE }), {
          at,
          threads: 1,
        });
        errors[k].push(Math.sqrt(mean(map.mean.map((own, i) => (own - at[i].v) ** 2))));
      }
    }
    console.log(
      `${count} readings, isotropic ${isotropic}: RMSE without and with`,
      ...errors.map((own) => mean(own).toFixed(3)),
    );
  }
}

async function legendre(): Promise<void> {
  const at = Array.from({ length: 2000 }, (_, k) => [
    (137.508 * k) % 360,
    (Math.asin((k + 0.5) / 1000 - 1) * 180) / Math.PI,
  ]);
  const covarianceFrom = [175, 60] as const;
  for (const edge of [1000, 500, 250, 125]) {
    const { bands } = await simulate({ crs: "sphere", at, range: 4000, edge, covarianceFrom, threads: 1 });
    const errors = at.map((place, i) => Math.abs(bands[0].values[i] - legendreSeries(4000, covarianceFrom, place)));
    console.log(`edge ${edge}: largest error`, Math.max(...errors).toFixed(4));
  }
}

async function jason(): Promise<void> {
  const rows = winds().filter((_, i) => i % 20 === 0);
  const options = { value: "v", isotropic: true, method: "ml", threads: 1 } as const;
  show("949 rows", await fit(rows, options));
  show("turned", await fit(rows.map(turnedPlace), options));
}

async function timed(work: () => Promise<Fit>): Promise<[Fit, number]> {
  const before = process.cpuUsage();
  const model = await work();
  const { user, system } = process.cpuUsage(before);
  return [model, (user + system) / 1e6];
}

/** The planar fit is of the same rows on a map that keeps areas. */
async function speed(): Promise<void> {
  const rows = winds();
  const flat = rows.map(({ lon, lat, v }) => ({ x: 111.195 * lon, y: 6371 * Math.sin((lat * Math.PI) / 180), v }));
  const [sphere, onSphere] = await timed(() => fit(rows, { value: "v", ...MODE }));
  show(`sphere, ${onSphere.toFixed(1)} CPU s`, sphere);
  const [plane, inPlane] = await timed(() => fit(flat, { value: "v", crs: "planar", ...MODE }));
  show(`plane, ${inPlane.toFixed(1)} CPU s`, plane);
}

for (const [name, part] of Object.entries({ archipelago, horseshoe, legendre, jason, speed }))
  if (process.argv.length === 2 || process.argv.includes(name)) await part();
