import { createLocator } from "../../../mesh/locate.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { countOf } from "../../base/text.js";
import type { Fit, FitPosterior } from "../../fit/fit.js";
import { lagBetween } from "../../geo/geometry.js";
import { boundsOf } from "../../geo/polygon.js";
import { distinctMeshes } from "../../model/registry.js";
import { median } from "../../numeric/statistics.js";
import { hasWarning } from "../advice.js";
import { renderMeshPng } from "../map/mesh-png.js";
import { figure, html, type Markup, pngImage, verdict } from "./html.js";
import { lengthText } from "./text.js";

const EDGES_IN_CLOSE_UP = 24;
const STATIONS_MEASURED = 200;
const FAULTS = {
  "mesh-too-coarse": "is too coarse",
  "unresolved-structure": "misses the finest detail",
  "coast-changed": "opens or closes a narrow part of the coast",
  "thin-field": "does not suit so stretched a pattern",
  "buffer-too-narrow": "ends too close to the gauges",
};

/** The usual length of an edge at the stations, and a station near their middle. */
function atStations(mesh: Mesh, points: Float64Array): { edge: number; centre: number[] } {
  const stride = Math.ceil(points.length / 2 / STATIONS_MEASURED);
  const some = Array.from({ length: Math.ceil(points.length / 2 / stride) }, (_, k) => [
    ...points.subarray(2 * k * stride, 2 * k * stride + 2),
  ]);
  const { vertices, triangles } = mesh;
  const edges = [...createLocator(mesh).locate(Float64Array.from(some.flat())).triangle].flatMap((triangle) =>
    [0, 1, 2].map((corner) => {
      const [a, b] = [corner, (corner + 1) % 3].map((k) => triangles[3 * triangle + k]);
      return Math.hypot(...lagBetween(mesh.geometry, vertices, a, b));
    }),
  );
  const middle = [0, 1].map((axis) => median(some.map((point) => point[axis])));
  const distance = ([x, y]: number[]): number => Math.hypot(x - middle[0], y - middle[1]);
  return { edge: median(edges), centre: some.reduce((a, b) => (distance(a) <= distance(b) ? a : b)) };
}

function meshVerdict(fit: Fit): string {
  const fault = Object.entries(FAULTS).find(([code]) => hasWarning(fit, code));
  return fault ? `The mesh ${fault[1]}: see the warnings.` : "The fit's checks found no fault with the mesh.";
}

async function meshFigure(fit: Fit, mesh: Mesh, points: Float64Array, name: string): Promise<Markup> {
  const { edge, centre } = atStations(mesh, points);
  const bounds = boundsOf(mesh.vertices);
  const reach = (edge * EDGES_IN_CLOSE_UP) / 2;
  const near = { west: centre[0] - reach, east: centre[0] + reach, south: centre[1] - reach, north: centre[1] + reach };
  const whole = await renderMeshPng(mesh, points, bounds);
  const isFine = Math.max(bounds.east - bounds.west, bounds.north - bounds.south) > 5 * reach;
  const closeUp = isFine && (await renderMeshPng(mesh, points, near));
  const images = [pngImage(whole.png, name), ...(closeUp ? [pngImage(closeUp.png, `${name}, close up`)] : [])];
  const extent =
    mesh.geometry === "sphere"
      ? "lies on the sphere, drawn here by longitude and latitude"
      : `is ${lengthText(fit, bounds.east - bounds.west)} wide`;
  const caption = html`${verdict(meshVerdict(fit))} ${name} ${extent}, with
${countOf(mesh.vertices.length / 2, "vertex", "vertices")}. Edges among the gauges (dots) are about ${lengthText(fit, edge)} long.
${mesh.rangeShares && "Brown triangles are the barrier."} ${whole.tinted && "Triangles too small to draw are tinted."} ${closeUp && `The close-up is ${lengthText(fit, 2 * reach)} wide.`}`;
  return figure(images, caption);
}

export async function meshSection(fit: Fit, { data }: FitPosterior): Promise<Markup> {
  const meshes = distinctMeshes(data.spec);
  const names = meshes.length > 1 ? ["The local pattern's mesh", "The broad pattern's mesh"] : ["The mesh"];
  const figures = await Promise.all(meshes.map((mesh, scale) => meshFigure(fit, mesh, data.points, names[scale])));
  return html`<p>The pattern is computed on triangles, which should be well under the short range in size and reach past the gauges.</p>${figures}`;
}
