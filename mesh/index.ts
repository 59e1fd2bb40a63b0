export type { Polygon, Region, Ring } from "../src/geo/polygon.js";
export { type BuiltMesh, buildMesh, estimateVertices } from "./build.js";
export { type MeshCsv, type MeshGeoJson, meshToCsv, meshToGeoJson } from "./export.js";
export { importMesh, type MeshData } from "./import.js";
export { createLocator } from "./locate.js";
export type { Locations, Locator, Mesh } from "./mesh.js";
export { type MeshQuality, meshQuality } from "./quality.js";
export type { MeshOptions } from "./settings.js";
