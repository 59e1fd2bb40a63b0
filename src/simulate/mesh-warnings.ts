import { onGround } from "../../mesh/ground.js";
import type { Mesh } from "../../mesh/index.js";
import { RANGE_KAPPA } from "../../priors/anisotropy.js";
import { squaredLag } from "../../priors/matern.js";
import type { Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf, formatNumber } from "../base/text.js";
import { diameter } from "../geo/polygon.js";
import { type LocalParameters, tensorAt } from "./local-field.js";

const LONGEST_EDGE_IN_RANGES = 1 / 4;
/** An equilateral triangle in a field of ratio 10, which loses about 5% of its variance to it. */
const MOST_DISTORTION = (10 + 1 / 10) / 2;
const TOLERATED_SHARE = { coarse: 0.25, distorted: 0.05, confined: 0.25 };

/** A triangle as the field sees it: its longest edge in ranges, and Σ edge²/(4√3·area), which is 1 if equilateral. */
function measure(mesh: Mesh, local: LocalParameters, t: number): { edge: number; distortion: number } {
  const { vertices, triangles } = onGround(mesh);
  const first = mesh.triangles[3 * t];
  const [a, b, c] = [2 * triangles[3 * t], 2 * triangles[3 * t + 1], 2 * triangles[3 * t + 2]];
  const [bx, by] = [vertices[b] - vertices[a], vertices[b + 1] - vertices[a + 1]];
  const [cx, cy] = [vertices[c] - vertices[a], vertices[c + 1] - vertices[a + 1]];
  const tensor = tensorAt(local, first);
  const [ab, ac, bc] = [squaredLag(tensor, bx, by), squaredLag(tensor, cx, cy), squaredLag(tensor, cx - bx, cy - by)];
  return {
    edge: (Math.sqrt(Math.max(ab, ac, bc)) * local.kappa[first]) / RANGE_KAPPA,
    distortion: (ab + ac + bc) / (2 * Math.sqrt(3) * Math.abs(bx * cy - by * cx)),
  };
}

function longRangeAt({ kappa, v }: LocalParameters, vertex: number): number {
  return (RANGE_KAPPA / kappa[vertex]) * Math.exp(Math.hypot(v[2 * vertex], v[2 * vertex + 1]) / 2);
}

/** `used` holds the triangle of each place, or −1. */
export function meshWarnings(mesh: Mesh, local: LocalParameters, used: Int32Array): Warning[] {
  const inside = used.filter((t) => t >= 0);
  // A closed mesh, of 2n − 4 triangles on n vertices, has no boundary.
  const isClosed = mesh.triangles.length / 3 === mesh.vertices.length - 4;
  const span = isClosed ? Infinity : diameter(mesh.vertices);
  let [coarse, distorted, confined] = [0, 0, 0];
  for (const t of inside) {
    const { edge, distortion } = measure(mesh, local, t);
    if (edge > LONGEST_EDGE_IN_RANGES) coarse++;
    if (distortion > MOST_DISTORTION) distorted++;
    if (longRangeAt(local, mesh.triangles[3 * t]) > span / 2) confined++;
  }
  const where = (count: number): string => `At ${formatNumber((100 * count) / inside.length, 2)}% of the places`;
  const warnings: Warning[] = [];
  if (inside.length < used.length) {
    const message = `No value at ${countOf(used.length - inside.length, "place")} outside the mesh. Extend the mesh.`;
    warnings.push({ code: "outside-mesh", message });
  }
  if (coarse > TOLERATED_SHARE.coarse * inside.length) {
    const cause = `${where(coarse)}, mesh edges exceed a quarter of the range along them, which distorts the covariance`;
    warnings.push({ code: "mesh-too-coarse", message: `${cause}. Use shorter edges.` });
  }
  if (distorted > TOLERATED_SHARE.distorted * inside.length) {
    const cause = `${where(distorted)}, the field is over ten times thinner than the triangles, which lowers its variance`;
    warnings.push({ code: "thin-field", message: `${cause}. Use smaller ratios, or much shorter edges.` });
  }
  if (confined > TOLERATED_SHARE.confined * inside.length) {
    const cause = `The range is over half the mesh's width of ${formatNumber(span)}, so its boundary inflates the variance everywhere`;
    const remedy = `Extend the mesh; or, if it is in degrees, give ${option("crs", "EPSG:4326")}`;
    warnings.push({ code: "buffer-too-narrow", message: `${cause}. ${remedy}.` });
  }
  return warnings;
}
