// Draws by finite elements: u = K⁻¹(√s ⊙ z), with s_j = 4πc_j for a Gaussian field.

import { anisotropyShare } from "../../mesh/ground.js";
import { createLocator, type Locations, type Locator, type Mesh } from "../../mesh/index.js";
import { checkpoint, type RunOptions } from "../base/control.js";
import { AnisofieldError, hasCode, type Warning } from "../base/errors.js";
import { varyingMass, varyingStiffness, withMass } from "../fem/varying.js";
import { vertexPattern } from "../fem/vertex-pattern.js";
import { type Barrier, containsOn } from "../geo/ground.js";
import { analyse, Cholesky } from "../sparse/index.js";
import { drawMixing, greenPowerIntegral } from "../stable/mixing.js";
import type { VaryingField } from "./local-field.js";
import { meshWarnings } from "./mesh-warnings.js";
import type { UnitField } from "./unit-field.js";

export interface MeshField extends UnitField {
  /** The Gaussian field's covariance between each place and `source`. */
  covarianceFrom(source: Float64Array): Float64Array;
  locator: Locator;
  /** How many of the places lie on the barrier. */
  onBarrier: number;
  warnings: Warning[];
}

export interface MeshFieldOptions {
  mesh: Mesh;
  field: VaryingField;
  /** The places; the mesh's own `vertices` need no interpolation. */
  points: Float64Array;
  /** Of the driving noise. 2 is Gaussian. */
  alpha: number;
  /** Places on it get no value. */
  barrier?: Barrier;
}

function interpolate({ triangles }: Mesh, { triangle, weights }: Locations, atVertices: Float64Array): Float64Array {
  const values = new Float64Array(triangle.length);
  for (let i = 0; i < values.length; i++) {
    if (triangle[i] < 0) values[i] = Number.NaN;
    else for (let a = 0; a < 3; a++) values[i] += weights[3 * i + a] * atVertices[triangles[3 * triangle[i] + a]];
  }
  return values;
}

async function factorOperator(mesh: Mesh, v: Float64Array, mass: Float64Array, run: RunOptions): Promise<Cholesky> {
  const pattern = vertexPattern(mesh);
  const operator = withMass(pattern, varyingStiffness(mesh, pattern, v), mass);
  await checkpoint(run);
  const factor = new Cholesky(analyse(pattern, { coordinates: mesh.vertices }), { threads: run.threads });
  await checkpoint(run);
  try {
    factor.factorise(operator);
  } catch (error) {
    if (!hasCode(error, "not-positive-definite")) throw error;
    const message = "The range is too long for the mesh's edges, and the operator is singular. Use a coarser mesh.";
    throw new AnisofieldError("range-too-long", message);
  }
  return factor;
}

export async function meshField(
  { mesh, field, points, alpha, barrier }: MeshFieldOptions,
  run: RunOptions,
): Promise<MeshField> {
  const local = field(mesh.vertices);
  if (mesh.geometry === "sphere") local.v = local.v.map((part, p) => part * anisotropyShare(mesh.vertices[p | 1]));
  const mass = varyingMass(mesh, local.kappa);
  const factor = await factorOperator(mesh, local.v, mass, run);
  const locator = createLocator(mesh);
  const locations = points === mesh.vertices ? null : locator.locate(points);
  const isLand = barrier && containsOn(mesh.geometry, barrier.region);
  const barred =
    isLand && new Uint8Array(points.length / 2).map((_, i) => Number(isLand(points[2 * i], points[2 * i + 1])));
  const atPlaces = (values: Float64Array): Float64Array => {
    const all = locations ? interpolate(mesh, locations, values) : values;
    return barred ? all.map((value, i) => (barred[i] ? Number.NaN : value)) : all;
  };
  // s_j = (c_j/I(α))^{2/α} A_j gives u the scale σ/√2 for every α; I(2) = 1/4π and A = 1 are the Gaussian case.
  const integral = alpha === 2 ? 1 / (4 * Math.PI) : greenPowerIntegral(alpha);
  const driven = mesh.rangeShares ? varyingMass(mesh, local.kappa, mesh.rangeShares) : mass;
  const scales = driven.map((c) => (c / integral) ** (1 / alpha));
  const used = locations?.triangle ?? new Int32Array(mesh.triangles.length / 3).map((_, t) => t);
  return {
    locator,
    onBarrier: barred ? barred.reduce((count, flag) => count + flag, 0) : 0,
    warnings: meshWarnings(
      mesh,
      local,
      used.filter((t) => !((mesh.rangeShares?.[t] ?? 1) < 1)),
    ),
    async draw(random) {
      const driving = scales.map((scale) => scale * random.normal());
      if (alpha < 2) for (let j = 0; j < driving.length; j++) driving[j] *= Math.sqrt(drawMixing(alpha, random));
      return atPlaces(factor.solve(driving));
    },
    covarianceFrom(source) {
      const { triangle, weights } = locator.locate(source);
      if (isLand?.(source[0], source[1]))
        throw new AnisofieldError("on-barrier", "covarianceFrom is on the barrier. Move it.");
      if (triangle[0] < 0) {
        throw new AnisofieldError(
          "outside-mesh",
          `covarianceFrom${mesh.geometry ? "" : ` (${source.join(", ")})`} is outside the mesh. Move it.`,
        );
      }
      const load = new Float64Array(mass.length);
      for (let a = 0; a < 3; a++) load[mesh.triangles[3 * triangle[0] + a]] = weights[a];
      return atPlaces(factor.solve(factor.solve(load).map((value, j) => value * scales[j] ** 2)));
    },
  };
}
