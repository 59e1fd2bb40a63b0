import type { CommonFlags } from "../flags.js";

export interface MeshFlags extends CommonFlags {
  x?: string;
  y?: string;
  crs?: string;
  boundary?: string;
  edge?: number;
  buffer?: number;
  outerEdge?: number;
  vertexAtPoints?: boolean;
  out?: string;
}
