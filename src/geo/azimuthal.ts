import { conformalScale, cross3, type Direction, directionOf, dot3, localAxes, plus3, unit3 } from "./geometry.js";
import { EARTH_RADIUS_KM } from "./stereographic.js";

/** Two maps of the sphere about one place, in km. Neither can show the place opposite. */
export class Azimuthal {
  readonly up: Direction;
  private readonly axes: [Direction, Direction];

  /** About the middle of some points. It turns with them, so that a mesh built on it does too. */
  constructor(points: Float64Array) {
    const directions = Array.from({ length: points.length / 2 }, (_, i) => directionOf(points, i));
    const total = directions.reduce((a, b) => plus3(a, b));
    // Points that balance, as those of a grid do, get a centre that is no place that anyone would name.
    const up = unit3(Math.hypot(...total) > 1e-6 * directions.length ? total : [7, 2, 3]);
    const level = (direction: Direction): Direction => plus3(direction, up, -dot3(direction, up));
    const reach = (direction: Direction): number => 1 - dot3(direction, up) ** 2;
    const farthest = directions.reduce((a, b) => (reach(b) > reach(a) * (1 + 1e-9) ? b : a));
    const first = reach(farthest) > 1e-12 ? unit3(level(farthest)) : localAxes(up)[0];
    this.up = up;
    this.axes = [first, cross3(up, first)];
  }

  /** `scale` takes 1 + cos c, where c is the angle from the centre. */
  private map(points: Float64Array, scale: (height: number) => number): Float64Array {
    const mapped = new Float64Array(points.length);
    for (let i = 0; 2 * i < points.length; i++) {
      const direction = directionOf(points, i);
      const factor = EARTH_RADIUS_KM * scale(Math.max(1e-12, 1 + dot3(direction, this.up)));
      for (let axis = 0; axis < 2; axis++) mapped[2 * i + axis] = factor * dot3(direction, this.axes[axis]);
    }
    return mapped;
  }

  /** Lambert's map, which keeps areas, and so the density of stations. */
  equalArea(points: Float64Array): Float64Array {
    return this.map(points, (height) => Math.sqrt(2 / height));
  }

  stereographic(points: Float64Array): Float64Array {
    return this.map(points, (height) => 2 / height);
  }

  fromStereographic(x: number, y: number): Direction {
    const [east, north] = [x / EARTH_RADIUS_KM, y / EARTH_RADIUS_KM];
    const level = plus3(plus3([0, 0, 0], this.axes[0], east), this.axes[1], north);
    return plus3(level, this.up, 2 - conformalScale(x, y));
  }
}
