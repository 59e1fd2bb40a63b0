// One cell of the survey: simulated networks, fitted as a user would fit them, against the truth and exact kriging.

import { fit } from "../../src/api/fit/fit.js";
import { predict } from "../../src/api/predict/predict.js";
import { fitEach } from "../../src/batch/fit/fit-each.js";
import type { Fit } from "../../src/fit/fit.js";
import { acrossRegion, amongStations, LAYOUTS } from "./layouts.js";
import { drawField, generator, krige, meanRain, type Point, type TrueModel } from "./truth.js";

export interface Cell extends TrueModel {
  layout: keyof typeof LAYOUTS;
  stations: number;
  repeats: number;
  /** "rain" reads max(field + 0.5 + noise, 0)². "each" fits the repeats as one batch, at the same stations. */
  /** The default method, in place of the quicker mode. It matters where wide gaps leave much to the range. */
  isSampled?: boolean;
  variant?: "rain" | "stable" | "areas" | "each";
}

/** Over places across the region, and over places among the stations. */
export type Both = [region: number, stations: number];

export interface Outcome {
  coverage: Both;
  /** Null where exact kriging is not defined. */
  exactCoverage: Both | null;
  rmseRatio: Both | null;
  vertices: number;
}

const TARGETS = 200;
const RAIN_LEVEL = 0.5;
const AREAS = { count: 20, steps: 8 };

/** What one simulated network shows at one place. `group` is 0 across the region and 1 among the stations. */
interface Trial {
  group: number;
  isCovered: boolean;
  error: number;
  exact?: { error: number; sd: number };
}

function simulated(cell: Cell, repeat: number) {
  const random = generator(1000 * cell.stations + repeat + 1);
  const stations = LAYOUTS[cell.layout](
    cell.stations,
    cell.variant === "each" ? generator(cell.stations + (repeat >> 3)) : random,
  );
  const field = drawField(cell, random);
  const values = stations.map((point) => field(point) + cell.noise * random.normal());
  const count = cell.variant === "areas" ? AREAS.count : TARGETS;
  const targets = [...acrossRegion(stations, count, random), ...amongStations(stations, count, random)];
  const read = (value: number): number => (cell.variant === "rain" ? Math.max(value + RAIN_LEVEL, 0) ** 2 : value);
  return { stations, field, values, targets, rows: stations.map(([x, y], i) => ({ x, y, value: read(values[i]) })) };
}

type Simulated = ReturnType<typeof simulated>;

const asRows = (points: Point[]): { x: number; y: number }[] => points.map(([x, y]) => ({ x, y }));

async function atPoints(cell: Cell, model: Fit, { stations, field, values, targets }: Simulated): Promise<Trial[]> {
  const { mean, lower, upper } = await predict(model, { at: asRows(targets), threads: 1 });
  const exact = cell.variant === "rain" ? null : krige(cell, stations, values, targets);
  return targets.flatMap((target, k) => {
    const truth = exact ? field(target) : meanRain(field(target) + RAIN_LEVEL, cell.noise);
    // Where it is all but certain to be dry, both ends of an interval round to the truth.
    const isCovered = lower[k] - 1e-4 <= truth && truth <= upper[k] + 1e-4;
    const own = exact ? { exact: { error: exact[k].mean - truth, sd: exact[k].sd } } : {};
    return Number.isNaN(mean[k]) ? [] : { group: k < TARGETS ? 0 : 1, isCovered, error: mean[k] - truth, ...own };
  });
}

/** Squares with sides from a fiftieth to a third of the range. */
async function overAreas(cell: Cell, model: Fit, { stations, field, values, targets }: Simulated): Promise<Trial[]> {
  const { count, steps } = AREAS;
  const sides = targets.map((_, k) => (cell.range / 50) * 17 ** ((k % count) / (count - 1)));
  const inSquare = (k: number, u: number, v: number): Point => [
    targets[k][0] + (u - 0.5) * sides[k],
    targets[k][1] + (v - 0.5) * sides[k],
  ];
  const features = targets.map((_, k) => {
    const ring = [0, 1, 2, 3, 0].map((corner) => [...inSquare(k, corner === 1 || corner === 2 ? 1 : 0, corner >> 1)]);
    return { type: "Feature" as const, properties: {}, geometry: { type: "Polygon" as const, coordinates: [ring] } };
  });
  const { mean, lower, upper } = await predict(model, { areas: { type: "FeatureCollection", features }, threads: 1 });
  const nodes = targets.flatMap((_, k) =>
    Array.from({ length: steps * steps }, (_, n) =>
      inSquare(k, ((n % steps) + 0.5) / steps, (Math.floor(n / steps) + 0.5) / steps),
    ),
  );
  const kriged = krige(cell, stations, values, nodes).map((law) => law.mean);
  const truths = nodes.map(field);
  const average = (all: number[], k: number): number =>
    all.slice(k * steps ** 2, (k + 1) * steps ** 2).reduce((a, b) => a + b) / steps ** 2;
  return targets.map((_, k) => {
    const truth = average(truths, k);
    const exact = { error: average(kriged, k) - truth, sd: Number.NaN };
    return {
      group: k < count ? 0 : 1,
      isCovered: lower[k] <= truth && truth <= upper[k],
      error: mean[k] - truth,
      exact,
    };
  });
}

/** Eight days share a network. */
async function* batchFits(networks: Simulated[]): AsyncGenerator<Fit> {
  for (let first = 0; first < networks.length; first += 8) {
    const rows = networks
      .slice(first, first + 8)
      .flatMap((network, day) => network.rows.map((row) => ({ ...row, day })));
    for await (const { fit: model } of fitEach(rows, { value: "value", crs: "planar", each: "day", threads: 1 }))
      yield model as Fit;
  }
}

async function* singleFits({ variant, isSampled }: Cell, networks: Simulated[]): AsyncGenerator<Fit> {
  const options = {
    rain: variant === "rain",
    noise: variant === "stable" ? "stable" : "gaussian",
    method: isSampled ? "auto" : "mode",
  } as const;
  for (const { rows } of networks)
    yield fit(rows, { value: "value", crs: "planar", keepFar: true, threads: 1, ...options });
}

export async function surveyCell(cell: Cell): Promise<Outcome> {
  const networks = Array.from({ length: cell.repeats }, (_, repeat) => simulated(cell, repeat));
  const trials: Trial[] = [];
  let [done, vertices] = [0, 0];
  for await (const model of cell.variant === "each" ? batchFits(networks) : singleFits(cell, networks)) {
    trials.push(...(await (cell.variant === "areas" ? overAreas : atPoints)(cell, model, networks[done++])));
    vertices += model.mesh.vertices / cell.repeats;
  }
  const averaged = (f: (trial: Trial) => number): Both =>
    [0, 1].map((wanted) => {
      const own = trials.filter(({ group }) => group === wanted);
      return own.reduce((total, trial) => total + f(trial), 0) / own.length;
    }) as Both;
  const [squares, exactSquares] = [
    averaged(({ error }) => error ** 2),
    averaged(({ exact }) => (exact?.error ?? 0) ** 2),
  ];
  return {
    coverage: averaged(({ isCovered }) => Number(isCovered)),
    exactCoverage: trials[0].exact?.sd
      ? averaged(({ exact }) => Number(exact && Math.abs(exact.error) < 1.96 * exact.sd))
      : null,
    rmseRatio: trials[0].exact ? (squares.map((square, k) => Math.sqrt(square / exactSquares[k])) as Both) : null,
    vertices: Math.round(vertices),
  };
}

/** The share of places whose sd is within 6% of exact kriging's, with every parameter held at its true value. */
export async function sdAgreement(cell: Cell): Promise<Both> {
  const { stations, values, targets, rows } = simulated(cell, 0);
  const shape: Record<string, number> = cell.stretch ? { ratio: cell.stretch ** 2, azimuthDegrees: 45 } : { ratio: 1 };
  const fix = { range: cell.range, sigmaField: 1, sigmaNoise: cell.noise, ...shape };
  const model = await fit(rows, { value: "value", crs: "planar", keepFar: true, fix, threads: 1 });
  const { sd } = await predict(model, { at: asRows(targets), threads: 1 });
  const ratios = krige(cell, stations, values, targets).map((exact, k) => sd[k] / exact.sd);
  const groups = [ratios.slice(0, TARGETS), ratios.slice(TARGETS)].map((own) => own.filter(Number.isFinite));
  return groups.map((own) => own.filter((ratio) => Math.abs(ratio - 1) <= 0.06).length / own.length) as Both;
}
