import { landOf, withBarrier } from "../../mesh/barrier.js";
import { importMeshOn, type MeshData } from "../../mesh/import.js";
import type { Mesh } from "../../mesh/mesh.js";
import { type Frame, toModel } from "../geo/frame.js";
import { type Barrier, containsOn } from "../geo/ground.js";

/** A mesh of the user's own, in the model's coordinates. A triangle is on the barrier if its centre is. */
export function meshInModel(frame: Frame, given: MeshData, barrier: Barrier | undefined): Mesh {
  const mesh = importMeshOn(frame.geometry, given, (vertices) => toModel(frame, vertices));
  if (!barrier) return mesh;
  return withBarrier(mesh, landOf(mesh, containsOn(frame.geometry, barrier.region)), barrier.rangeShare);
}
