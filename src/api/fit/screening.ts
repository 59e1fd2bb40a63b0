// Extensions are tried on a small mesh, and for a large network on a sample. Half of the sample is spread over the whole region
// and shows the broad pattern. The other half keeps the network's full density about some of those, and shows the fine one.

import { limitedTo } from "../../inference/mode/auto-mesh.js";
import { boxIndex } from "../../numeric/box-index.js";
import { Random } from "../../numeric/random.js";
import type { Stations } from "../../stations/stations.js";
import type { FitInput } from "./findings.js";
import { layoutOf } from "./plan.js";

const SAMPLE = { spread: 600, clusters: 15, perCluster: 40 };
/** A network of no more readings than this is used whole. */
const FEW_ENOUGH = 1600;
/** In vertices. */
const MESH = { least: 400, perPlace: 2 };

/** The rows are shuffled from an order by place, so that their own order does not matter. */
function sampledRows(points: Float64Array): number[] {
  const count = points.length / 2;
  const byPlace = Int32Array.from({ length: count }, (_, i) => i).sort(
    (a, b) => points[2 * a] - points[2 * b] || points[2 * a + 1] - points[2 * b + 1],
  );
  const spread = [...new Random(0, "screening").permutation(count).subarray(0, SAMPLE.spread)].map((k) => byPlace[k]);
  const index = boxIndex(count, (i) => [points[2 * i], points[2 * i + 1]]);
  const close = spread
    .slice(0, SAMPLE.clusters)
    .flatMap((i) => index.neighbors(points[2 * i], points[2 * i + 1], SAMPLE.perCluster));
  return [...new Set([...spread, ...close])];
}

/** All the stations where they are few, or belong to replicates or groups that a sample could leave empty. */
function sampleOf(all: Stations): Stations {
  const count = all.values.length;
  if (count <= FEW_ENOUGH || all.replicates || all.groups?.length) return all;
  const rows = sampledRows(all.points);
  const pick = (values: Float64Array): Float64Array => {
    const width = values.length / count;
    return Float64Array.from(rows.flatMap((row) => [...values.subarray(row * width, (row + 1) * width)]));
  };
  return {
    ...all,
    ids: rows.map((row) => all.ids[row]),
    points: pick(all.points),
    inputPoints: pick(all.inputPoints),
    values: pick(all.values),
    covariates: pick(all.covariates),
    errors: all.errors && pick(all.errors),
    sizes: all.sizes && { ...all.sizes, values: pick(all.sizes.values) },
  };
}

/** The sample, with a small automatic mesh unless the user has brought one. */
export function screeningInput(whole: FitInput): FitInput {
  const stations = sampleOf(whole.stations);
  const settings = { ...whole.settings, edge: undefined, buffer: undefined, modelMesh: undefined };
  const layout =
    stations === whole.stations ? whole.layout : layoutOf(stations, settings, null, whole.layout.cover.ground?.barrier);
  const places = layout.cover.crowd.places.length / 2;
  const cover = limitedTo(layout.cover, Math.max(MESH.least, MESH.perPlace * places));
  const ownMesh = settings.mesh && layout.ownMesh;
  return { stations, settings, layout: { ...layout, cover, ownMesh, regression: whole.layout.regression } };
}
