// How a factorisation's time and memory grow from 10,000 vertices to 300,000, or with --large to a million.
import Delaunator from "delaunator";
import { countOf } from "../../src/base/text.js";
import { finiteElements } from "../../src/fem/elements.js";
import { operatorValues } from "../../src/fem/operator.js";
import { precisionValues, squaredPattern } from "../../src/fem/precision.js";
import { Random } from "../../src/numeric/random.js";
import { dot, mean } from "../../src/numeric/statistics.js";
import { analyse, Cholesky } from "../../src/sparse/index.js";
import type { BenchContext, BenchRow } from "../support/context.js";
import { bestSeconds } from "./factorisation.js";

interface Measurement {
  vertices: number;
  s: number;
  MB: number;
}

/** A square lattice with its inner points jittered, like the mesh of bench/peers/make-problem.R. */
function jitteredLattice(side: number): Float64Array {
  const random = new Random(1, "scaling");
  const points = new Float64Array(2 * side * side);
  for (let i = 0; i < side * side; i++) {
    const place = [i % side, Math.floor(i / side)];
    const jitter = place.every((value) => value > 0 && value < side - 1) ? 0.6 : 0;
    for (const axis of [0, 1]) points[2 * i + axis] = place[axis] + jitter * (random.uniform() - 0.5);
  }
  return points;
}

function measure(side: number): Measurement {
  const vertices = jitteredLattice(side);
  // Delaunator's triangles are clockwise when y points up.
  const elements = finiteElements({
    vertices,
    triangles: Int32Array.from(new Delaunator(vertices).triangles).reverse(),
  });
  const squared = squaredPattern(elements.pattern);
  const operator = operatorValues(elements, 24 / side, { xx: 1, xy: 0, yy: 1 });
  const weights = elements.area.map((area) => 1 / area);
  const values = precisionValues(squared, operator, weights);
  const analysis = analyse(squared.pattern, { coordinates: vertices });
  const factor = new Cholesky(analysis);
  const seconds = bestSeconds(() => factor.factorise(values), Math.max(2, Math.round(2000 / side)));
  factor.release();
  return { vertices: side * side, s: seconds, MB: analysis.bytes / 1e6 };
}

function slopeRow(work: string, measurements: Measurement[], unit: "s" | "MB", most: number): BenchRow {
  const logSizes = measurements.map(({ vertices }) => Math.log(vertices));
  const centred = logSizes.map((value) => value - mean(logSizes));
  const logCosts = measurements.map((measurement) => Math.log(measurement[unit]));
  const slope = dot(centred, logCosts) / dot(centred, centred);
  const [first, last] = [measurements[0], measurements[measurements.length - 1]];
  return {
    work: `${work}, ${countOf(last.vertices, "vertex", "vertices")}`,
    ours: last[unit],
    peer: `ours, ${countOf(first.vertices, "vertex", "vertices")}`,
    theirs: first[unit],
    unit,
    target: `log-log slope ≤ ${most}`,
    met: slope <= most,
    note: `slope ${slope.toFixed(2)} over ${measurements.length} sizes`,
  };
}

export default async function ({ large }: BenchContext): Promise<BenchRow[]> {
  const measurements = [100, 173, 316, 548, ...(large ? [1000] : [])].map(measure);
  return [slopeRow("Factorisation time", measurements, "s", 1.6), slopeRow("Solver memory", measurements, "MB", 1.25)];
}
