// A member is b(η + e): a joint draw of η, plus the detail below the gauges' spacing that the fit calls noise.
// e is σ_ε times a texture of short range, kriged so that it meets each gauge's residual from that draw.

import { checkpoint, DEFAULT_SEED, type RunOptions } from "../../base/control.js";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf, formatNumber } from "../../base/text.js";
import { type CovariateRows, unscaledRows } from "../../inference/regression.js";
import { toReading, type ValueScale } from "../../model/likelihood/value-scale.js";
import { type Readings, readingsAt, type Support } from "../../model/model-data.js";
import { type BoxIndex, boxIndex } from "../../numeric/box-index.js";
import { Random } from "../../numeric/random.js";
import { normalCdf, normalQuantile } from "../../numeric/special.js";
import { analyse, Cholesky, fromTriplets } from "../../sparse/index.js";
import { drawnValues } from "../answers.js";
import { mergedTerms, type Targets } from "../mesh-moments.js";
import type { JointDraw, Predictor } from "../predictor.js";
import { TEXTURE_REACH, textureCorrelation, textureOf } from "./texture.js";
import { gaugeSpacing, textureRange } from "./texture-range.js";

/** Lets two gauges at one place disagree. A member then takes their mean. */
const JITTER = 1e-8;
/** A reading on the dry limit stays wet, whatever the rounding. */
const DRY_MARGIN = 1e-6;
const MOST_PAIRS = 5_000_000;

/** Some places, with the mean of η and σ_ε at each. */
interface Placed {
  targets: Targets;
  mean: Float64Array;
  sigma: Float64Array;
}

/** The readings of one replicate. */
export interface Gauges extends Placed {
  readings: Readings;
}

async function placed(predictor: Predictor, rows: CovariateRows & Support, replicate: number): Promise<Placed> {
  const targets = predictor.places(rows);
  const { mean, sigma } = mergedTerms((await predictor.laws(targets, replicate, true)).eta.terms);
  return { targets: { ...targets, link: { centre: 0 } }, mean, sigma };
}

/** `known` names the effects that the places have too. Any other stays in a gauge's residual. */
export async function gaugesOf(predictor: Predictor, replicate: number, known: string[]): Promise<Gauges> {
  const { data, regression } = predictor.source;
  const rows = [...data.values.keys()].filter((row) => (data.replicate?.[row] ?? 0) === replicate);
  const { extra, ...own } = readingsAt(data, rows);
  const readings = {
    ...own,
    extra: Object.fromEntries(Object.entries(extra).filter(([name]) => known.includes(name))),
  };
  return { readings, ...(await placed(predictor, { ...readings, ...unscaledRows(regression, readings) }, replicate)) };
}

export function rangeFrom({ source }: Predictor, { readings, mean, sigma }: Gauges): number {
  const { points, values, dry, errorVariance } = readings;
  const residuals = values.map((value, i) =>
    dry?.[i] ? Number.NaN : (value - mean[i]) / Math.sqrt(sigma[i] ** 2 + (errorVariance?.[i] ?? 0)),
  );
  return textureRange(gaugeSpacing(points) || gaugeSpacing(source.data.points), points, residuals);
}

/** Simple kriging of a texture from its values at the gauges, each with a known error variance. */
class TextureKriging {
  private readonly points: Float64Array;
  private readonly range: number;
  private readonly index: BoxIndex | null;
  private readonly factor: Cholesky | null = null;

  constructor(points: Float64Array, range: number, errors: Float64Array) {
    const size = errors.length;
    [this.points, this.range] = [points, range];
    this.index = size > 0 ? boxIndex(size, (k) => [points[2 * k], points[2 * k + 1]]) : null;
    if (size === 0) return;
    const [rows, columns, values]: number[][] = [[], [], []];
    for (let i = 0; i < size; i++) {
      this.around(points[2 * i], points[2 * i + 1], (j, correlation) => {
        if (j > i) return;
        rows.push(i);
        columns.push(j);
        values.push(correlation + (i === j ? JITTER + errors[i] : 0));
      });
      if (values.length <= MOST_PAIRS) continue;
      throw new AnisofieldError(
        "too-large",
        `Detail with a range of ${formatNumber(range)} joins over ${countOf(MOST_PAIRS, "pair")} of gauges. Give a shorter ${option("ensembleRange")}.`,
      );
    }
    const matrix = fromTriplets({ size, rows, columns, values });
    this.factor = new Cholesky(analyse(matrix.pattern));
    this.factor.factorise(matrix.values);
  }

  /** Visits the gauges that are correlated with a point. */
  around(x: number, y: number, visit: (gauge: number, correlation: number) => void): void {
    const { points, range } = this;
    const reach = TEXTURE_REACH * range;
    for (const k of this.index?.search(x - reach, y - reach, x + reach, y + reach) ?? []) {
      const distance = Math.sqrt((x - points[2 * k]) ** 2 + (y - points[2 * k + 1]) ** 2);
      if (distance < reach) visit(k, textureCorrelation(distance, range));
    }
  }

  /** The weights on those correlations that reproduce the values. */
  weights(values: Float64Array): Float64Array {
    return this.factor?.solve(values) ?? values;
  }

  release(): void {
    this.factor?.release();
  }
}

/** Each gauge's residual from a draw of η, in σ_ε's. A dry gauge's is drawn below its limit. */
function drawnResiduals(
  { readings, sigma }: Gauges,
  eta: Float64Array,
  errors: Float64Array,
  random: Random,
): Float64Array {
  return readings.values.map((value, i) => {
    const gap = (value - eta[i]) / sigma[i];
    if (!readings.dry?.[i]) return gap;
    const sd = Math.sqrt(1 + errors[i]);
    const below = sd * normalQuantile(random.uniform() * normalCdf(gap / sd));
    return Math.min(Number.isFinite(below) ? below : gap, gap - (100 * DRY_MARGIN) / sigma[i]);
  });
}

function asGaugeReads(scale: ValueScale, working: number): number {
  const value = toReading(scale, working);
  return scale.dryBelow !== null && value < scale.dryBelow * (1 - DRY_MARGIN) ? 0 : value;
}

export interface MemberRequest {
  replicate: number;
  range: number;
  /** One array for each member. Place i goes to row `rows[i]`. */
  outputs: Float64Array[];
  rows: Int32Array;
  run: RunOptions;
}

/** The same member has the same values whichever other places are asked for. */
export async function drawMembers(
  predictor: Predictor,
  gauges: Gauges,
  block: CovariateRows & Support,
  { replicate, range, outputs, rows, run }: MemberRequest,
): Promise<void> {
  const count = outputs.length;
  const { targets, mean, sigma } = await placed(predictor, block, replicate);
  const { points, errorVariance } = gauges.readings;
  const errors = gauges.sigma.map((own, i) => (errorVariance?.[i] ?? 0) / (own * own));
  const kriging = new TextureKriging(points, range, errors);
  const weights = new Float64Array(errors.length * count);
  const etaAt = (places: Targets, draw: JointDraw): Float64Array => drawnValues(predictor, places, draw, null);
  for await (const draw of predictor.draws(count, replicate)) {
    const random = new Random(run.seed ?? DEFAULT_SEED, `member ${replicate}`, draw.index);
    const texture = textureOf(range, random);
    const misses = drawnResiduals(gauges, etaAt(gauges.targets, draw), errors, random).map(
      (residual, k) => residual - texture(points[2 * k], points[2 * k + 1]) - Math.sqrt(errors[k]) * random.normal(),
    );
    for (const [k, weight] of kriging.weights(misses).entries()) weights[k * count + draw.index] = weight;
    const [eta, output] = [etaAt(targets, draw), outputs[draw.index]];
    for (let i = 0; i < rows.length; i++)
      output[rows[i]] = eta[i] + sigma[i] * texture(block.points[2 * i], block.points[2 * i + 1]);
  }
  kriging.release();
  const { scale } = predictor.model.likelihood;
  const shifts = new Float64Array(count);
  const add = (gauge: number, correlation: number): void => {
    for (let m = 0; m < count; m++) shifts[m] += correlation * weights[gauge * count + m];
  };
  for (let i = 0; i < rows.length; i++) {
    if (i % 4096 === 0) await checkpoint(run);
    if (Number.isNaN(mean[i])) continue;
    shifts.fill(0);
    kriging.around(block.points[2 * i], block.points[2 * i + 1], add);
    for (let m = 0; m < count; m++)
      outputs[m][rows[i]] = asGaugeReads(scale, outputs[m][rows[i]] + sigma[i] * shifts[m]);
  }
}
