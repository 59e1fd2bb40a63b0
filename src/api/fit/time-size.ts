// What a fit in time can afford: the size of its mesh, and how much of the record its parameters are learned from.

import type { Warning } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { type Cover, limitedTo } from "../../inference/mode/auto-mesh.js";
import type { Windows } from "../../inference/mode/windowed-search.js";
import { routeCosts } from "../../model/time/route-costs.js";
import { Random } from "../../numeric/random.js";
import type { Stations } from "../../stations/stations.js";
import { criterionOf, declaredBy } from "./model-spec.js";
import type { FitSettings } from "./settings.js";
import { isJoined, stationIndex } from "./time.js";

/** Stations as anchors leave the mesh nearly free. Vertices as anchors must be few. */
const VERTICES = { byStations: 2000, asAnchors: 400 };
/** Fewer places than this are always the anchors. */
const FEW_PLACES = 600;
/** In flops: one pass over a record that is still quick, and a whole search. */
const BUDGET = { pass: 3e10, search: 1.2e11 };
/** The passes of a search, without and with sites or spreads to settle. */
const PASSES = { plain: 40, iterated: 120 };
/** Without priors, the top of the whole likelihood is what was asked for. */
const PATIENCE_WITHOUT_PRIORS = 8;
/** The windows shrink to these sizes in turn, until they are affordable. */
const SHRINKING = [
  ["periods", 80],
  ["stations", 100],
  ["periods", 16],
] as const;
const BLOCKS = 4;

/** One pass over some rows, where the mesh has so many vertices among the stations. */
function passCost(stations: Stations, settings: FitSettings, rows: Iterable<number>, vertices: number): number {
  const { timeModel, lasting = [], perReplicate } = settings;
  const counts = new Map<number, number>();
  const places = new Set<number>();
  for (const row of rows) {
    const period = stations.replicates?.index[row] ?? 0;
    counts.set(period, (counts.get(period) ?? 0) + 1);
    places.add(stations.points[2 * row] + Math.PI * stations.points[2 * row + 1]);
  }
  const passing = Math.min(places.size, vertices);
  const columns = 1 + stations.design.names.length;
  const { independent, chain } = routeCosts({
    rows: [...counts.values()],
    passing,
    lasting: lasting.includes("station") ? places.size : lasting.length * passing,
    columns,
    coefficients: columns + (perReplicate.includes("level") ? counts.size - 1 : 0),
  });
  return timeModel === "independent" ? Math.min(independent, chain) : chain;
}

/** The vertices become the anchors where the places are many, and that saves most of the work. */
export function coverInTime(cover: Cover, stations: Stations, settings: FitSettings): Cover {
  if (!isJoined(settings)) return cover;
  const [byStations, byVertices] = [Infinity, VERTICES.asAnchors].map((vertices) =>
    passCost(stations, settings, stations.values.keys(), vertices),
  );
  const isCoarse = cover.crowd.places.length / 2 > FEW_PLACES && byStations > Math.max(BUDGET.pass, 4 * byVertices);
  return limitedTo(cover, isCoarse ? VERTICES.asAnchors : VERTICES.byStations);
}

/** Runs of periods spread evenly over the record. Independent periods need no runs. */
function periodsAmong(all: number, count: number, blocks: number): number[] {
  const length = Math.ceil(count / blocks);
  const gap = (all - count) / Math.max(Math.ceil(count / length) - 1, 1);
  return Array.from({ length: count }, (_, k) => k + Math.round(gap * Math.floor(k / length)));
}

/** Null where the whole record is affordable. */
export function windowsFor(stations: Stations, settings: FitSettings, vertices: number): Windows | null {
  if (!isJoined(settings) || !stations.replicates) return null;
  const { names, index } = stations.replicates;
  const { dryBelow, family, perReplicate, method, timeModel } = settings;
  const { isHeavyTailed } = declaredBy(settings).traits;
  const isIterated = dryBelow !== undefined || family || isHeavyTailed || perReplicate.includes("spread");
  const budget =
    ((criterionOf(method) ? PATIENCE_WITHOUT_PRIORS : 1) * BUDGET.search) /
    (isIterated ? PASSES.iterated : PASSES.plain);
  const station = stationIndex(stations);
  const readings: number[] = [];
  for (const own of station) readings[own] = (readings[own] ?? 0) + 1;
  // A random order that favours long records. It is the same for every seed, as the mode is.
  const random = new Random(0, "stations of the windows");
  const keys = readings.map((count) => random.exponential() / count);
  const sorted = keys.toSorted((a, b) => a - b);
  const sizes = { periods: names.length, stations: readings.length };
  const windows = (): Windows => {
    const blocks = timeModel === "independent" ? sizes.periods : BLOCKS;
    const chosen = new Set(periodsAmong(names.length, sizes.periods, blocks));
    const rows = [...index.keys()].filter(
      (i) => chosen.has(index[i]) && keys[station[i]] <= sorted[sizes.stations - 1],
    );
    const periods = [...new Set(rows.map((i) => index[i]))].sort((a, b) => a - b);
    return { periods, rows, stations: new Set(rows.map((i) => station[i])).size };
  };
  let own = windows();
  const cost = (): number => passCost(stations, settings, own.rows, vertices);
  // Windows must save enough to pay for the passes that follow them.
  if (cost() < 4 * budget) return null;
  for (const [size, least] of SHRINKING) {
    while (sizes[size] > least && cost() > budget) {
      sizes[size] = Math.max(least, Math.floor(0.85 * sizes[size]));
      own = windows();
    }
  }
  return own.rows.length < index.length ? own : null;
}

export function windowsNote({ periods, rows, stations }: Windows, readings: number): Warning {
  const used = `${countOf(rows.length, "reading")} at ${countOf(stations, "station")} in ${countOf(periods.length, "period")}`;
  return {
    code: "time-windows",
    message: `The record is too large to search whole, so the parameters and their intervals were learned from windows of it: ${used}. The coefficients, scores and predictions use all ${countOf(readings, "reading")}.`,
  };
}
