import { onGround } from "../../../mesh/ground.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf, formatNumber, listSome } from "../../base/text.js";
import type { MeshCoverage } from "../../checks/doubts.js";
import { describeBounds } from "../../geo/extent.js";
import { type Frame, fromModel, regionToModel } from "../../geo/frame.js";
import type { Barrier } from "../../geo/ground.js";
import { boundsOf, type Region } from "../../geo/polygon.js";
import { spreadOf } from "../../geo/spread.js";
import { type Cover, limitedTo, mostVertices } from "../../inference/mode/auto-mesh.js";
import { distinctPoints } from "../../inference/mode/grading.js";
import { coverOn } from "../../inference/mode/ground-cover.js";
import type { SearchPlan } from "../../inference/mode/search.js";
import {
  flatPrior,
  type Regression,
  rawPrior,
  regressionOn,
  scaledDesign,
  vaguePrior,
} from "../../inference/regression.js";
import { locatorOf } from "../../model/latent/mesh-structure.js";
import { renumbered } from "../../model/latent/renumber.js";
import { median } from "../../numeric/statistics.js";
import { estimateFactorBytes } from "../../sparse/memory.js";
import type { Stations } from "../../stations/stations.js";
import { meshInModel } from "../own-mesh.js";
import { withBackgroundSlope } from "./background.js";
import { criterionOf, declaredBy, hasTerms, modelSpec } from "./model-spec.js";
import type { FitSettings } from "./settings.js";
import { extraOf } from "./terms.js";
import { coverInTime } from "./time-size.js";
import { withUnseenLevels } from "./unseen-levels.js";
import type { WorkingValues } from "./values.js";

/** The part of a fit's set-up that does not depend on the values. */
export interface MeshRegion {
  network: MeshCoverage;
  cover: Cover;
  ownMesh: Mesh | undefined;
  regression: Regression;
}

const DRIVEN_VERTICES = 300;
const DEFAULT_ITERATIONS = 400;
/** Free levels are solved for together, in one dense matrix. */
const MOST_LEVELS = 2000;

export type PlanSettings = FitSettings & {
  /** In the model's coordinates. It is used as it is, so that many fits share its analysis. */
  modelMesh?: Mesh;
  /** The outline of a batch's stations on all its days, which the boundary is checked against. */
  network?: Float64Array;
  averagesFew?: boolean;
};

/** Before any work. Halving the edge makes four times the vertices. */
function refuseOversizedMesh(mesh: Mesh, frame: Frame): void {
  const count = mesh.vertices.length / 2;
  if (count <= mostVertices()) return;
  const { vertices: placed, triangles } = onGround(mesh);
  const edges = new Float64Array(triangles.length / 3).map((_, t) => {
    const [a, b] = [2 * triangles[3 * t], 2 * triangles[3 * t + 1]];
    return Math.hypot(placed[a] - placed[b], placed[a + 1] - placed[b + 1]);
  });
  const edge = median(edges);
  const fitting = 1.05 * edge * Math.sqrt(count / mostVertices());
  throw new AnisofieldError(
    "too-large",
    `The mesh has ${countOf(count, "vertex", "vertices")}, whose factor needs about ${formatNumber(estimateFactorBytes(count) / 2 ** 30, 2)} GiB ` +
      `of the 4 that WebAssembly allows. Its edges are about ${formatNumber(edge, 3)} ${frame.lengthUnit}: ` +
      `mesh again with an edge of ${formatNumber(fitting, 3)} or more, or leave out ${option("mesh")}.`,
  );
}

function ownMeshFor(
  { frame, points, inputPoints, ids }: Stations,
  settings: PlanSettings,
  barrier?: Barrier,
): Mesh | undefined {
  if (settings.modelMesh || !settings.mesh) return settings.modelMesh;
  const given = meshInModel(frame, settings.mesh, barrier);
  refuseOversizedMesh(given, frame);
  const mesh = renumbered(given);
  const { triangle } = locatorOf(mesh).locate(points);
  const outside = ids.filter((_, i) => triangle[i] < 0);
  if (outside.length === 0) return mesh;
  const [meshSpan, stationSpan] = [fromModel(frame, mesh.vertices), inputPoints].map(boundsOf).map(describeBounds);
  throw new AnisofieldError(
    "outside-mesh",
    `The mesh does not hold ${countOf(outside.length, "station")} (${listSome(outside)}). It spans ${meshSpan}, and the ` +
      `stations ${stationSpan}. Give a mesh in the stations' coordinates that covers them, name the columns with ${option("x")} and ${option("y")}, or leave out ${option("mesh")}.`,
  );
}

export function layoutOf(
  stations: Stations,
  settings: PlanSettings,
  boundary: Region | null,
  barrier?: Barrier,
): MeshRegion {
  const { points, frame } = stations;
  const distinct = distinctPoints(points);
  const places = distinct.length / 2;
  const { span, area } = spreadOf(frame.geometry, points);
  const cover = coverOn(
    { geometry: frame.geometry, barrier },
    distinct,
    stations.values.length / (stations.replicates?.names.length ?? 1),
    regionToModel(frame, boundary ?? []),
  );
  return {
    network: {
      diameter: span,
      spacing: Math.max(Math.sqrt(area / places), span / places),
      unit: frame.lengthUnit,
    },
    // Its chains factorise some 50,000 times, and a few vertices to a gauge are enough to place a peak.
    cover: declaredBy(settings).traits.hasPeaks
      ? { ...limitedTo(cover, Math.max(DRIVEN_VERTICES, 2 * places)), isLean: true }
      : settings.time === undefined
        ? cover
        : coverInTime(cover, stations, settings),
    ownMesh: ownMeshFor(stations, settings, barrier),
    regression: regressionOn(stations, settings.trend ?? false),
  };
}

export function searchPlan(
  stations: Stations,
  settings: FitSettings,
  layout: MeshRegion,
  working: WorkingValues,
): SearchPlan {
  const { regression, network, cover } = layout;
  const extent = { diameter: network.diameter, spread: working.spread };
  const { perReplicate, coefficientPrecision, signal, onProgress, seed, threads } = settings;
  const replicateCount = stations.replicates?.names.length ?? 1;
  const freeLevel = perReplicate.includes("level");
  const intercepts = freeLevel ? replicateCount : 1;
  if (intercepts > MOST_LEVELS) {
    throw new AnisofieldError(
      "too-many-replicates",
      `${option("perReplicate", ["level"])} takes up to ${countOf(MOST_LEVELS, "replicate")}, and there are ${intercepts}. Pool fewer at a time, or use ${option("each")}.`,
    );
  }
  const vague = vaguePrior(intercepts + regression.centres.length, working.spread);
  const prior = criterionOf(settings.method)
    ? flatPrior(regression, intercepts + regression.centres.length, working.spread)
    : coefficientPrecision === undefined
      ? stations.design.background
        ? withBackgroundSlope(vague, stations, regression)
        : vague
      : rawPrior(regression, intercepts, working.scale.centre, coefficientPrecision);
  return {
    data: {
      points: stations.points,
      ...((settings.family || settings.time !== undefined || hasTerms(settings)) && extraOf(stations, settings)),
      values: working.values,
      dry: working.dry,
      errorVariance: working.errorVariance,
      design: scaledDesign(regression, stations),
      columns: regression.centres.length + 1,
      coefficientPrior: settings.family ? withUnseenLevels(prior, stations, settings) : prior,
      replicate: stations.replicates?.index ?? null,
      replicateCount,
      freeLevel,
      spec: modelSpec(settings, extent, working.scale, { stations, regression }),
    },
    extent,
    rule: { cover, own: layout.ownMesh, edge: settings.edge, buffer: settings.buffer },
    maxIterations: settings.maxIterations ?? DEFAULT_ITERATIONS,
    run: { signal, onProgress, seed, threads },
  };
}
