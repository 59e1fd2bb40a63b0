// What depends on a mesh alone is worked out once, and kept as long as the mesh object lives.
import { createLocator } from "../../../mesh/locate.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { finiteElements } from "../../fem/elements.js";
import { squaredPattern } from "../../fem/precision.js";
import { analyse } from "../../sparse/analyse.js";

/** A function of a mesh that runs once for each mesh object, which must not be changed afterwards. */
export function oncePerMesh<Result>(compute: (mesh: Mesh) => Result): (mesh: Mesh) => Result {
  const known = new WeakMap<Mesh, Result>();
  return (mesh) => {
    if (!known.has(mesh)) known.set(mesh, compute(mesh));
    return known.get(mesh) as Result;
  };
}

export const locatorOf = oncePerMesh(createLocator);
export const elementsOf = oncePerMesh(finiteElements);
export const squaredOf = oncePerMesh((mesh) => squaredPattern(elementsOf(mesh).pattern));
export const operatorAnalysisOf = oncePerMesh((mesh) =>
  analyse(elementsOf(mesh).pattern, { coordinates: mesh.vertices }),
);
export const precisionAnalysisOf = oncePerMesh((mesh) =>
  analyse(squaredOf(mesh).pattern, { coordinates: mesh.vertices }),
);
