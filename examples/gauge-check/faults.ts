// Simulated networks, and the five ways in which a gauge is spoilt.
import { type NetworkRecord, succession } from "../../src/checks/gauges/record.js";
import type { FindingCode } from "../../src/checks/gauges/spell.js";
import type { GaugeCheck, GaugeFinding } from "../../src/checks/gauges/types.js";
import { denseCholesky, multiplyVector } from "../../src/numeric/dense.js";
import { Random } from "../../src/numeric/random.js";

export interface Network {
  periods: string[];
  /** x0, y0, x1, y1, … in km. */
  points: Float64Array;
  altitudes: number[];
  /** A series for each gauge, with NaN in its gaps. */
  values: Float64Array[];
}

export interface Fault {
  gauge: number;
  code: FindingCode;
  first: number;
  last: number;
}

export const CODES: FindingCode[] = ["under-catch", "over-catch", "stuck-dry", "day-shift", "accumulated"];

const tenths = (value: number): number => Math.round(10 * value) / 10;

/** Each reading from the weather at its gauge, the gauge's lasting level and its altitude, all standard normal. */
const CLIMATES = {
  "daily rain": (weather: number, level: number, altitude: number): number =>
    Math.max(2.4 * weather - 1.1, 0) ** 2 * Math.exp(0.08 * level + 0.1 * altitude),
  "monthly totals": (weather: number, level: number, altitude: number): number =>
    80 * Math.exp(0.6 * weather + 0.08 * level + 0.1 * altitude),
  temperature: (weather: number, level: number, altitude: number): number =>
    5 + 4 * weather + 0.5 * level - 2 * altitude,
};

export type Climate = keyof typeof CLIMATES;

/** Gauges about 20 km apart, under weather with a range of 200 km and a memory of one period. One reading in 20 is missing. */
export function soundNetwork(climate: Climate, gauges: number, count: number, seed: number): Network {
  const random = new Random(seed, climate);
  const points = new Float64Array(2 * gauges).map(() => 20 * Math.sqrt(gauges) * random.uniform());
  const covariance = new Float64Array(gauges * gauges).map((_, p) => {
    const [i, j] = [Math.floor(p / gauges), p % gauges];
    const distance = Math.hypot(points[2 * i] - points[2 * j], points[2 * i + 1] - points[2 * j + 1]);
    return 0.4 + 0.56 * Math.exp(-distance / 100) + (i === j ? 0.04 : 0);
  });
  const root = denseCholesky(covariance, gauges) as Float64Array;
  const [levels, altitudes] = [random.normals(gauges), random.normals(gauges)];
  const values = Array.from({ length: gauges }, () => new Float64Array(count));
  let weather = multiplyVector(root, random.normals(gauges));
  for (let t = 0; t < count; t++) {
    weather = multiplyVector(root, random.normals(gauges)).map((fresh, i) => 0.4 * weather[i] + 0.917 * fresh);
    values.forEach((own, i) => {
      own[t] = random.uniform() < 0.05 ? Number.NaN : tenths(CLIMATES[climate](weather[i], levels[i], altitudes[i]));
    });
  }
  const isMonthly = climate === "monthly totals";
  const periods = Array.from({ length: count }, (_, t) =>
    new Date(isMonthly ? Date.UTC(2001, t) : Date.UTC(2001, 0, 1 + t)).toISOString().slice(0, isMonthly ? 7 : 10),
  );
  return { periods, points, altitudes: Array.from(altitudes, (altitude) => Math.round(1000 + 300 * altitude)), values };
}

/** A tenth or double the catch, zeros, a day late, or Saturday's and Sunday's rain booked on Monday. */
export function spoil(values: Float64Array, { code, first, last }: Omit<Fault, "gauge">): void {
  const sound = values.slice();
  let kept = 0;
  for (let t = first; t <= last; t++) {
    if (Number.isNaN(sound[t])) continue;
    if (code === "under-catch") values[t] = tenths(sound[t] / 10);
    else if (code === "over-catch") values[t] = 2 * sound[t];
    else if (code === "stuck-dry") values[t] = 0;
    else if (code === "day-shift") values[t] = sound[t - 1] ?? Number.NaN;
    else [values[t], kept] = t % 7 < 2 && t < last ? [0, kept + sound[t]] : [tenths(kept + sound[t]), 0];
  }
}

/** Spoils `each` gauges in each way, from among those that have nine readings in ten. */
export function spoilSome(values: Float64Array[], each: number, length: number, seed: number): Fault[] {
  const random = new Random(seed, "faults");
  const count = values[0].length;
  const full = [...random.permutation(values.length)].filter(
    (i) => values[i].filter(Number.isNaN).length <= count / 10,
  );
  return full.slice(0, each * CODES.length).map((gauge, k) => {
    const first = random.integer(count - length + 1);
    const fault = { gauge, code: CODES[k % CODES.length], first, last: first + length - 1 };
    spoil(values[gauge], fault);
    return fault;
  });
}

/** What a check would gather from fits of the network, without the cost of fitting it. */
export function recordOf({ periods, points, altitudes, values }: Network, climate: Climate): NetworkRecord {
  return {
    value: { column: "value" },
    periods,
    follows: succession(periods),
    gauges: values.map((own, i) => ({
      id: `g${i}`,
      x: points[2 * i],
      y: points[2 * i + 1],
      covariates: new Map([["altitude", altitudes[i]]]),
      values: own,
    })),
    points,
    dryBelow: climate === "daily rain" ? 0.05 : null,
    isFittedAsAmounts: false,
  };
}

/** The finding of the fault's own kind that overlaps it, if there is one. */
export function findingFor({ stations, periods }: GaugeCheck, id: string, fault: Fault): GaugeFinding | undefined {
  return stations
    .find((gauge) => gauge.id === id)
    ?.findings.find(
      ({ code, from, to }) => code === fault.code && from <= periods[fault.last] && to >= periods[fault.first],
    );
}
