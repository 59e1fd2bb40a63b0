import { join } from "node:path";
import { meshToCsv } from "../../mesh/export.js";
import { importMeshIn } from "../../mesh/import.js";
import type { Mesh } from "../../mesh/mesh.js";
import { AnisofieldError, hasCode } from "../base/errors.js";
import { describePair } from "../stations/coordinates.js";
import { rowPlace, type Table } from "../table/table.js";
import { readTableFile } from "./tables.js";

export function meshPaths(folder: string): [vertices: string, triangles: string] {
  return [join(folder, "mesh-vertices.csv"), join(folder, "mesh-triangles.csv")];
}

/** The first columns of a table, whatever their names, interleaved. */
function firstColumns(table: Table, path: string, width: number): Float64Array {
  if (table.columns.length < width)
    throw new AnisofieldError("invalid-mesh", `${path} needs ${width} columns, and has ${table.columns.length}.`);
  const flat = new Float64Array(table.rowCount * width);
  for (let c = 0; c < width; c++) {
    const { numbers } = table.columns[c];
    for (let row = 0; row < table.rowCount; row++) flat[row * width + c] = numbers[row];
  }
  const gap = flat.findIndex(Number.isNaN);
  if (gap < 0) return flat;
  throw new AnisofieldError(
    "invalid-mesh",
    `${path} has no number in column ${(gap % width) + 1} of ${rowPlace(table, Math.floor(gap / width))}. Correct it.`,
  );
}

/** The texts of the two files. Their header says whether the vertices are in degrees. */
export function meshTexts(mesh: Mesh, inDegrees: boolean): string[] {
  const { vertices, triangles } = meshToCsv(mesh);
  return [inDegrees ? vertices.replace("x,y", "lon,lat") : vertices, triangles];
}

/** `namedDegrees` says that the vertices' columns are named like lon/lat. */
export async function readMeshFolder(folder: string, crs?: string): Promise<{ mesh: Mesh; namedDegrees: boolean }> {
  const paths = meshPaths(folder);
  const places = await readTableFile(paths[0]);
  const vertices = firstColumns(places, paths[0], 2);
  const triangles = firstColumns(await readTableFile(paths[1]), paths[1], 3);
  try {
    return { mesh: importMeshIn(crs, { vertices, triangles }), namedDegrees: describePair(places, 0, 1).degrees };
  } catch (error) {
    throw hasCode(error, "invalid-mesh") ? new AnisofieldError(error.code, `In ${folder}: ${error.message}`) : error;
  }
}
