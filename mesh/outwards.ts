import { AnisofieldError } from "../src/base/errors.js";
import { cross3, dot3, plus3 } from "../src/geo/geometry.js";
import { RADIANS } from "../src/geo/stereographic.js";
import { cornerDirections } from "./ground.js";
import type { Mesh } from "./mesh.js";

/** The corners of a cube's face are 54.7° from its axis, so a triangle with sides up to this long is seen whole on it. */
const LONGEST_SIDE_DEGREES = 35;

/** As seen from outside the sphere. */
export function turnOutwards(mesh: Mesh): void {
  const { triangles } = mesh;
  for (let t = 0; t < triangles.length; t += 3) {
    const [a, b, c] = cornerDirections(mesh, t / 3);
    const volume = dot3(a, cross3(plus3(b, a, -1), plus3(c, a, -1)));
    const name = (): string => `Mesh triangle ${t / 3} (vertices ${triangles.subarray(t, t + 3).join(", ")})`;
    if (!(Math.abs(volume) > 1e-22))
      throw new AnisofieldError(
        "invalid-mesh",
        `${name()} has no area on the sphere. Give a pole, and each place on the date line, one vertex only.`,
      );
    if (Math.min(dot3(a, b), dot3(b, c), dot3(c, a)) < Math.cos(LONGEST_SIDE_DEGREES * RADIANS))
      throw new AnisofieldError(
        "invalid-mesh",
        `${name()} has a side of over ${LONGEST_SIDE_DEGREES}° of the sphere. Use shorter edges.`,
      );
    if (volume < 0) triangles.set([triangles[t + 2], triangles[t + 1]], t + 1);
  }
}
