// Smooths, effects and varying slopes: from the stations to components, and from the posterior to their estimates.

import type { TailStatement } from "../../../priors/parameter-prior.js";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { type FittedTerm, STATION, termName } from "../../fit/fit.js";
import { boundsOf, convexHull, diameter } from "../../geo/polygon.js";
import type { Regression } from "../../inference/regression.js";
import type { GroupEffectSpec } from "../../model/components/group-effect.js";
import {
  CELLS_PER_DIAMETER,
  type TerrainSpec,
  type VaryingSlopeSpec,
} from "../../model/components/slopes/component.js";
import { latticeOver } from "../../model/components/slopes/lattice.js";
import type { Terrain } from "../../model/components/slopes/terrain.js";
import { type SmoothSpec, splineOver } from "../../model/components/smooth.js";
import type { ModelState, Support } from "../../model/model-data.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import type { SpatialModel } from "../../model/spatial-model.js";
import { interpolate, pairEntries, quadraticForm } from "../../model/system/sparse-rows.js";
import { Z_95 } from "../../numeric/special.js";
import { lastingEstimates } from "../../predict/time/joined-state.js";
import type { Stations } from "../../stations/stations.js";
import { findName } from "../../table/names.js";
import { quoted } from "../../table/table.js";
import type { FitOptions } from "./options.js";
import { stationIndex, type TimeOptions } from "./time.js";

export type TermOptions = Pick<FitOptions, "smooths" | "effects" | "varyingSlopes" | "terrain">;
export type TermData = { stations: Stations; regression: Regression };

const CURVE_POINTS = 60;
const FEWEST_VALUES = 4;
/** The prior expects varying slopes to move the values by this share of what the field does. */
const SLOPES_SHARE = 1 / 3;

function splineOf(name: string, { stations, regression }: TermData): Pick<SmoothSpec, "column" | "knots" | "basis"> {
  const { design, covariates, values } = stations;
  const at = findName(design.names, name);
  const scaled = values.map(
    (_, i) => (covariates[i * design.names.length + at] - regression.centres[at]) / regression.spreads[at],
  );
  const spline = at >= 0 && new Set(scaled).size >= FEWEST_VALUES && splineOver(scaled);
  if (spline && spline.basis.length > 0) return { column: at + 1, ...spline };
  throw new AnisofieldError(
    "constant-covariate",
    `${option("smooths")} needs numbers with at least ${FEWEST_VALUES} different values, which ${quoted(name)} does not hold. Give it to ${option("categories")}.`,
  );
}

function slopeColumn(name: string, { design }: Stations): number {
  const at = findName(design.names, name);
  if (at >= 0) return at + 1;
  throw new AnisofieldError(
    "constant-covariate",
    `${option("varyingSlopes")} needs a column of numbers, which ${quoted(name)} is not. Give it to ${option("categories")}.`,
  );
}

function slopeSpecs(
  { varyingSlopes = [], terrain }: TermOptions,
  ofField: TailStatement,
  stations?: Stations,
): (VaryingSlopeSpec | TerrainSpec)[] {
  if (varyingSlopes.length === 0 && !terrain) return [];
  const points = stations?.points ?? Float64Array.of(0, 0, 1, 1);
  const lattice = latticeOver(boundsOf(points), diameter(convexHull(points)) / CELLS_PER_DIAMETER);
  const shared = { sigma: { ...ofField, value: SLOPES_SHARE * ofField.value }, lattice };
  const ofColumns = varyingSlopes.map((name) => {
    const column = stations ? slopeColumn(name, stations) : 0;
    return { kind: "varying-slope", name: termName("slope", name), ...shared, column };
  });
  if (!terrain) return ofColumns;
  return [...ofColumns, { kind: "terrain", name: "terrain", ...shared, terrain: stations?.terrain as Terrain }];
}

/** Without `data`, they serve only to declare their parameters. */
export function termSpecs(
  options: TermOptions,
  sigma: TailStatement,
  data?: TermData,
): (SmoothSpec | GroupEffectSpec | VaryingSlopeSpec | TerrainSpec)[] {
  const { smooths = [], effects = [] } = options;
  const noSpline = { column: 0, knots: [], basis: [] };
  return [
    ...smooths.map((column) => ({
      kind: "smooth",
      name: termName("smooth", column),
      sigma,
      ...(data ? splineOf(column, data) : noSpline),
    })),
    ...effects.map((column, k) => {
      const groups = data?.stations.groups?.[k].names.length ?? 2;
      if (groups < 2)
        throw new AnisofieldError(
          "constant-covariate",
          `${quoted(column)} has one group, and ${option("effects")} needs several.`,
        );
      return { kind: "group-effect", name: termName("effect", column), sigma, groups: groups + 1 };
    }),
    ...slopeSpecs(options, sigma, data?.stations),
  ];
}

/** What the model's parts need of each reading, if anything. */
export function extraOf(
  stations: Stations,
  { effects = [], lasting }: TermOptions & TimeOptions,
): Pick<Support, "extra"> {
  const { sizes, groups = [] } = stations;
  const entries = groups.map(({ index }, k): [string, Float64Array] => [
    termName("effect", effects[k]),
    Float64Array.from(index),
  ]);
  if (lasting?.includes("station")) entries.push([STATION, stationIndex(stations)]);
  if (sizes) entries.push(["size", sizes.values]);
  return entries.length > 0 ? { extra: Object.fromEntries(entries) } : {};
}

/** One component's share of η at some rows, plus that of `design`, given the parameters. */
function estimatesAt(model: SpatialModel, state: ModelState, name: string, where: Required<Support>): Estimate[] {
  const { sparse, layout } = model.system;
  const posterior = model.condition(state, { variances: false });
  const { block, first } = model.blockOf(name);
  const own = block.rows(where);
  const rows = { ...own, column: own.column.map((j) => first + j) };
  const pairs = pairEntries(rows, sparse.joint.pattern);
  if (posterior.joined) return lastingEstimates(posterior, { basis: rows, entries: pairs, design: where.design });
  const { fieldMean, fieldLoadings, coefficientMean, coefficientRoot } = posterior.law(0);
  const { values, factor } = sparse.covariance(posterior.conditions, 0);
  return Array.from({ length: rows.count }, (_, i) => {
    const design = where.design.subarray(i * layout.columns, (i + 1) * layout.columns);
    const at = (field: Float64Array, coefficient: (c: number) => number): number =>
      design.reduce((total, entry, c) => total + entry * coefficient(c), interpolate(rows, i, field));
    const estimate = at(fieldMean, (c) => coefficientMean[c]);
    const loadings = fieldLoadings.map((loading, k) => at(loading, (c) => coefficientRoot[c * layout.columns + k]));
    const reach =
      Z_95 * Math.hypot(Math.sqrt(Math.max(factor * quadraticForm(rows, pairs, i, values), 0)), ...loadings);
    return { estimate, lower: estimate - reach, upper: estimate + reach };
  });
}

/** This moves the model to the state. */
export function fittedTerms(
  model: SpatialModel,
  state: ModelState,
  { smooths = [], effects = [] }: TermOptions,
  { stations, regression }: TermData,
): { terms?: FittedTerm[] } {
  const { columns, spec } = model.data;
  const blank = (count: number): Required<Support> => ({
    points: new Float64Array(2 * count),
    design: new Float64Array(count * columns),
    extra: {},
  });
  const curves = smooths.map((column): FittedTerm => {
    const name = termName("smooth", column);
    const { knots, column: at } = spec.components.find((component) => component.name === name) as SmoothSpec;
    const where = blank(CURVE_POINTS);
    const values = Array.from({ length: CURVE_POINTS }, (_, i) => {
      const x = knots[0] + ((knots[knots.length - 1] - knots[0]) * i) / (CURVE_POINTS - 1);
      where.design[i * columns + at] = x;
      return regression.centres[at - 1] + regression.spreads[at - 1] * x;
    });
    return { name, column, values, estimates: estimatesAt(model, state, name, where) };
  });
  const groups = effects.map((column, k): FittedTerm => {
    const [name, levels] = [termName("effect", column), stations.groups?.[k].names ?? []];
    const where = { ...blank(levels.length), extra: { [name]: Float64Array.from(levels.keys()) } };
    return { name, column, levels, estimates: estimatesAt(model, state, name, where) };
  });
  return curves.length + groups.length > 0 ? { terms: [...curves, ...groups] } : {};
}
