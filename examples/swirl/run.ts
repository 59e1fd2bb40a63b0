// A field whose long axis circles the middle of a square, and what a fit with a varying anisotropy makes of it.
import { vectorFromShape } from "../../priors/anisotropy.js";
import { fit, parameterMaps, simulate } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { median } from "../../src/numeric/statistics.js";
import { localEllipses } from "../../src/report/map/local-ellipses.js";
import { renderMapPng } from "../../src/report/map/map-png.js";
import { startExample } from "../support/example.js";

const example = startExample("swirl");
const { stations, replicates, edge } = example.full
  ? { stations: 600, replicates: 4, edge: 3 }
  : { stations: 300, replicates: 3, edge: 6 };
const [RANGE, CELLS] = [25, 100];
const grid = { west: -50, north: 50, cellWidth: 1, cellHeight: 1, columns: CELLS, rows: CELLS, crs: null };

/** The ratio is 1 in the middle, where no direction could hold, and grows to 4. */
function shapeAt(x: number, y: number): { ratio: number; azimuthDegrees: number } {
  return {
    ratio: 4 ** (1 - Math.exp(-(x * x + y * y) / 25 ** 2)),
    azimuthDegrees: ((Math.atan2(x, y) * 180) / Math.PI + 450) % 180,
  };
}

const drawn = await simulate({
  grid,
  range: RANGE,
  v: (x, y) => vectorFromShape(shapeAt(x, y)),
  edge: edge / 3,
  draws: replicates,
  threads: 1,
});
const random = new Random(1, "swirl");
const centreOf = (cell: number): [number, number] => [(cell % CELLS) - 49.5, 49.5 - Math.floor(cell / CELLS)];
const cells = [...random.permutation(CELLS * CELLS).subarray(0, stations)];
const rows = drawn.bands.flatMap(({ values }, day) =>
  cells.map((cell) => ({ x: centreOf(cell)[0], y: centreOf(cell)[1], day, z: values[cell] + 0.1 * random.normal() })),
);
const model = await fit(rows, { value: "z", crs: "planar", replicate: "day", vary: ["anisotropy"], edge, threads: 1 });
const fitted = await parameterMaps(model, { grid });

const shapes = Array.from({ length: CELLS * CELLS }, (_, cell) => shapeAt(...centreOf(cell)));
const truth = [
  { name: "range", values: Float64Array.from(shapes, () => RANGE) },
  { name: "ratio", values: Float64Array.from(shapes, ({ ratio }) => ratio) },
  { name: "azimuth_degrees", values: Float64Array.from(shapes, ({ azimuthDegrees }) => azimuthDegrees) },
];
const [ratio, azimuth] = truth.slice(1).map(({ name }) => fitted.bands.filter((band) => band.name === name)[0].values);
const stretched = [...shapes.keys()].filter((cell) => shapes[cell].ratio > 2);
const turns = stretched.map((cell) => Math.abs(((azimuth[cell] - shapes[cell].azimuthDegrees + 270) % 180) - 90));
example.writeTable("swirl.csv", [
  {
    readings: rows.length,
    medianTurnDegrees: median(turns),
    medianRatioOverTrue: median(stretched.map((cell) => ratio[cell] / shapes[cell].ratio)),
    range: model.parameters.range.estimate,
  },
]);

const ellipsesOf = (bands: typeof fitted.bands): Float64Array[] =>
  localEllipses({ grid, bands }, { unit: "", perCoordinate: [1, 1] }).lines;
const legend = "Long range over short range";
const picture = await renderMapPng({
  raster: { grid, bands: [drawn.bands[0], truth[1], { name: "fitted", values: ratio }] },
  panels: [
    { band: 0, title: `One of ${replicates} replicates`, scale: "diverging", legend: "The field" },
    { band: 1, title: "True ellipses", legend, lines: ellipsesOf(truth) },
    { band: 2, title: `Fitted from ${stations} stations`, legend, lines: ellipsesOf(fitted.bands) },
  ],
  withoutKey: true,
});
example.writeFile("swirl.png", picture);
