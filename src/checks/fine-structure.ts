import type { Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { formatNumber } from "../base/text.js";
import type { Evidence } from "../inference/evidence/evidence.js";
import { lagsOf, neighboursOf } from "../model/model-data.js";
import type { SpatialModel } from "../model/spatial-model.js";
import { dot, median } from "../numeric/statistics.js";
import { edgeAtStations, type MeshCoverage } from "./doubts.js";

const MOST_PAIRS = 400;
const FEWEST_PAIRS = 10;
/** With fewer of the stations in such pairs, a finer mesh changes little: what they share is then part of the noise. */
const LEAST_CROWDED = 0.25;
const LEAST_CORRELATION = 0.3;

/**
 * Clustered stations can hold structure inside one triangle, which the fit then takes for noise and a long range.
 * It shows as left-out residuals that agree between close neighbours; in a sound fit they tend to disagree.
 */
export function fineStructureDoubt(
  model: SpatialModel,
  { cavities }: Evidence,
  { unit }: MeshCoverage,
): Warning | null {
  const { values, dry } = model.data;
  const edge = edgeAtStations(model);
  const lag = lagsOf(model.data);
  const nearest = neighboursOf(model.data);
  const signOf = (i: number): number =>
    Math.tanh((values[i] - cavities.mean[i]) / Math.sqrt(cavities.variance[i] + cavities.sigma[i] ** 2));
  const pairs: { own: number; other: number; distance: number }[] = [];
  const used = new Set<number>();
  const stride = Math.ceil(values.length / MOST_PAIRS);
  let crowded = 0;
  for (let i = 0; i < values.length; i += stride) {
    const [j = i] = nearest(i, 1);
    const distance = Math.hypot(...lag(i, j));
    if (distance > 0 && distance <= edge / 2) crowded += stride / values.length;
    if (distance === 0 || distance > edge / 2 || dry?.[i] || dry?.[j] || used.has(i) || used.has(j)) continue;
    used.add(i).add(j);
    pairs.push({ own: signOf(i), other: signOf(j), distance });
  }
  if (crowded < LEAST_CROWDED) return null;
  const [own, other] = [pairs.map((pair) => pair.own), pairs.map((pair) => pair.other)];
  const correlation = dot(own, other) / Math.sqrt(dot(own, own) * dot(other, other));
  if (pairs.length < FEWEST_PAIRS || !(correlation > Math.max(LEAST_CORRELATION, 2.5 / Math.sqrt(pairs.length))))
    return null;
  const spacing = formatNumber(median(pairs.map(({ distance }) => distance)), 2);
  return {
    code: "unresolved-structure",
    message:
      `Stations about ${spacing} ${unit} apart agree in ways that the mesh, with edges of ${formatNumber(edge, 2)} ${unit}, cannot follow, ` +
      `so the noise and the range are overstated. Give a shorter ${option("edge")}, or fit each cluster of stations on its own.`,
  };
}
