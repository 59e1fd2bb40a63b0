import type { Mesh } from "../../../mesh/mesh.js";
import { type Operator, StationaryOperator } from "./operator.js";
import { SphereOperator } from "./sphere-operator.js";

/** The operator of a constant range and anisotropy. A barrier and a map's scale are already in the mesh's elements. */
export function constantOperator(mesh: Mesh, parameterNames: readonly string[]): Operator {
  return new (mesh.geometry === "sphere" ? SphereOperator : StationaryOperator)(mesh, parameterNames);
}
