// Networks of stations on a square of side 100.
import type { Generator, Point } from "./truth.js";

export const SIDE = 100;

function repeated(count: number, draw: (k: number) => Point): Point[] {
  return Array.from({ length: count }, (_, k) => draw(k));
}

function anywhere(random: Generator, margin = 0): Point {
  return [margin + (SIDE - 2 * margin) * random.uniform(), margin + (SIDE - 2 * margin) * random.uniform()];
}

function near([x, y]: Point, sd: number, random: Generator): Point {
  return [x + sd * random.normal(), y + sd * random.normal()];
}

export const LAYOUTS = {
  even: (count, random) => repeated(count, () => anywhere(random)),
  /** Seven stations in ten lie in three cities, each with an sd of 0.8. */
  clustered(count, random) {
    const cities = repeated(3, () => anywhere(random, 15));
    return repeated(count, (k) => (k < 0.7 * count ? near(cities[k % 3], 0.8, random) : anywhere(random)));
  },
  /** Five regions hold five towns each, and each town three tight plots. */
  nested(count, random) {
    const regions = repeated(5, () => anywhere(random, 15));
    const towns = repeated(25, (k) => near(regions[k % 5], 6, random));
    const plots = repeated(75, (k) => near(towns[k % 25], 1, random));
    return repeated(count, (k) => near(plots[k % 75], 0.15, random));
  },
  /** Five straight transects. */
  lines(count, random) {
    const ends = repeated(5, (k) => [20 * (k + random.uniform()), 20 * (k + random.uniform())]);
    return repeated(count, (k) => {
      const [[from, to], along] = [ends[k % 5], random.uniform()];
      return [SIDE * along, from + (to - from) * along];
    });
  },
  /** Nine stations in ten follow a winding river. */
  valley: (count, random) =>
    repeated(count, (k) => {
      const x = SIDE * random.uniform();
      return k % 10 === 0 ? anywhere(random) : near([x, 50 + 25 * Math.sin(x / 12)], 1.5, random);
    }),
} satisfies Record<string, (count: number, random: Generator) => Point[]>;

/** Even places within the stations' hull, as 32 tangents outline it. */
export function acrossRegion(stations: Point[], count: number, random: Generator): Point[] {
  const [xs, ys] = [0, 1].map((axis) => stations.map((point) => point[axis]));
  const directions = repeated(32, (k) => [Math.cos((k * Math.PI) / 16), Math.sin((k * Math.PI) / 16)]);
  const reaches = directions.map(([c, s]) => xs.reduce((most, x, i) => Math.max(most, c * x + s * ys[i]), -Infinity));
  const places: Point[] = [];
  while (places.length < count) {
    const [x, y] = anywhere(random);
    if (directions.every(([c, s], k) => c * x + s * y <= reaches[k])) places.push([x, y]);
  }
  return places;
}

/** Places where the stations are: each lies about as far from a station as that station's third neighbour does. */
export function amongStations(stations: Point[], count: number, random: Generator): Point[] {
  return repeated(count, () => {
    const [x, y] = stations[Math.floor(random.uniform() * stations.length)];
    const squares = Float64Array.from(stations.values(), (other) => (other[0] - x) ** 2 + (other[1] - y) ** 2).sort();
    return near([x, y], Math.sqrt(squares[3]) / 2, random);
  });
}
