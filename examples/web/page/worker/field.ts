import { type GridSimulation, simulate } from "anisofield";
import { buildMesh } from "anisofield/mesh";

export interface FieldRequest {
  v: readonly [number, number];
  range: number;
  alpha: number;
  seed: number;
}

const FIELD = { width: 120, height: 80, cell: 0.5 };
let mesh: ReturnType<typeof buildMesh> | undefined;

/** One mesh and one seed keep the driving noise the same, so that the field bends smoothly as it is dragged. */
export function simulateField({ v, range, alpha, seed }: FieldRequest): Promise<GridSimulation> {
  const { width, height, cell } = FIELD;
  mesh ??= buildMesh({ points: Float64Array.of(0, 0, width, 0, width, height, 0, height), edge: 1.2, buffer: 40 });
  const size = [width / cell, height / cell] as const;
  return simulate({ v, range, seed, size, cell, mesh, field: "stable-driven", fieldAlpha: alpha });
}
