// A year's precipitation at 233 stations in southern Norway, with the paper's mesh, units and priors.
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import Papa from "papaparse";
import type { Mesh } from "../../mesh/index.js";
import type { FitOptions } from "../../src/api/fit/options.js";

/** Kilometres east and north; metres of precipitation; kilometres of altitude. */
export type Station = { id: string; x: number; y: number; altitude: number; precipitation: number };

export interface Norway {
  stations: Station[];
  mesh: Mesh;
  /** At the mesh's vertices, in kilometres. */
  vertexAltitudes: Float64Array;
}

export const NORWAY_FOLDER: string = fileURLToPath(new URL("../../../shared/data/norway/", import.meta.url));

export const MODELS = {
  PC: { prior: "pc" },
  "exponential-Gaussian": { prior: "exponential-gaussian" },
  isotropic: { isotropic: true },
} satisfies Record<string, Partial<FitOptions>>;

function readRows(file: string): Record<string, number>[] {
  const text = readFileSync(NORWAY_FOLDER + file, "utf8");
  return Papa.parse<Record<string, number>>(text, { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
}

/** The data may not be copied into the project. Without them the script says so and ends, successfully. */
export function norwayOrSkip(): Norway {
  if (existsSync(NORWAY_FOLDER)) return readNorway();
  console.log("Skipped: ../shared/data/norway is absent. docs/studies.md says where the data come from.");
  process.exit(0);
}

export function readNorway(): Norway {
  return {
    stations: readRows("stations.csv").map((row) => ({
      id: String(row.station),
      x: row.x_km,
      y: row.y_km,
      altitude: row.altitude_m / 1000,
      precipitation: row.precip_mm / 1000,
    })),
    mesh: {
      vertices: Float64Array.from(readRows("mesh-vertices.csv").flatMap((row) => [row.x_km, row.y_km])),
      triangles: Int32Array.from(readRows("mesh-triangles.csv").flatMap(({ a, b, c }) => [a, b, c])),
    },
    vertexAltitudes: Float64Array.from(readRows("mesh-altitude.csv"), (row) => row.altitude_m / 1000),
  };
}

export function paperOptions({ mesh }: Norway): FitOptions {
  return {
    value: "precipitation",
    id: "id",
    covariates: ["altitude"],
    crs: "planar",
    keepFar: true,
    mesh,
    coefficientPrecision: 1e-4,
    priorRange: [10, 0.05],
    priorRatio: [10, 0.05],
    priorField: [3, 0.05],
    priorNoise: [3, 0.05],
  };
}
