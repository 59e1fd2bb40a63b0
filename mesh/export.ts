import { flatMesh, type Mesh } from "./mesh.js";

/** The two tables of a mesh, as CSV text. */
export interface MeshCsv {
  /** Columns x and y. */
  vertices: string;
  /** Columns a, b and c: zero-based vertex numbers. */
  triangles: string;
}

/** A GeoJSON FeatureCollection with a polygon for each triangle. */
export interface MeshGeoJson {
  type: "FeatureCollection";
  features: {
    type: "Feature";
    properties: { a: number; b: number; c: number };
    geometry: { type: "Polygon"; coordinates: number[][][] };
  }[];
}

function csv(names: string[], values: Float64Array | Int32Array): string {
  const lines = [names.join(",")];
  for (let i = 0; i < values.length; i += names.length) lines.push(values.subarray(i, i + names.length).join(","));
  return `${lines.join("\n")}\n`;
}

/** Writes a mesh at full precision: reading the tables back gives the same numbers. */
export function meshToCsv(mesh: Mesh): MeshCsv {
  const { vertices, triangles } = flatMesh(mesh);
  return { vertices: csv(["x", "y"], vertices), triangles: csv(["a", "b", "c"], triangles) };
}

/** The triangles as polygons in the mesh's own coordinates, with their vertex numbers as properties. */
export function meshToGeoJson(mesh: Mesh): MeshGeoJson {
  const { vertices, triangles } = flatMesh(mesh);
  const features: MeshGeoJson["features"] = [];
  for (let t = 0; t < triangles.length; t += 3) {
    const [a, b, c] = triangles.subarray(t, t + 3);
    const ring = [a, b, c, a].map((vertex) => [vertices[2 * vertex], vertices[2 * vertex + 1]]);
    features.push({ type: "Feature", properties: { a, b, c }, geometry: { type: "Polygon", coordinates: [ring] } });
  }
  return { type: "FeatureCollection", features };
}
