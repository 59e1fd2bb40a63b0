import { expect, test } from "vitest";
import { LAYOUTS } from "../../bench/coverage/layouts.js";
import { drawField, type Generator, generator } from "../../bench/coverage/truth.js";
import { buildMesh } from "../../mesh/build.js";
import { fit } from "../../src/api/fit/fit.js";
import { rainSuggestion } from "../../src/checks/rain-like.js";
import { type Fit, stateOf } from "../../src/fit/fit.js";
import { parseFit } from "../../src/fit/parse-fit.js";
import { serializeFit } from "../../src/fit/saved-fit.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { Random } from "../../src/numeric/random.js";
import { sum } from "../../src/numeric/statistics.js";
import { warningOf } from "../hard-inputs/support.js";

const codesOf = ({ warnings }: Fit) => warnings.map(({ code }) => code);
const quick = { value: "value", crs: "planar", method: "mode", threads: 1 } as const;

function network(count: number, value: (field: number, x: number, random: Generator) => number, range = 40) {
  const random = generator(count);
  const field = drawField({ range, noise: 0 }, random);
  return LAYOUTS.even(count, random).map(([x, y]) => ({ x, y, value: value(field([x, y]), x, random) }));
}

test("coverage is given by region and density, and a band where it falls short is named", async () => {
  const model = await fit(
    network(400, (field, x, random) => field + (x < 25 ? 1.5 : 0.3) * random.normal()),
    { ...quick, edge: 8 },
  );
  const { regions, densities, coverage95 } = model.scores;
  const { leaveOneOut, values, points } = model.stations;
  const west = [...values.keys()].sort((a, b) => points[2 * a] - points[2 * b]).slice(0, 100);
  const held = west.filter((i) => leaveOneOut.lower[i] <= values[i] && values[i] <= leaveOneOut.upper[i]);
  expect(regions[0]).toEqual({ name: "westernmost quarter", readings: 100, coverage95: held.length / 100 });
  expect(sum(densities.map((group) => group.readings * group.coverage95)) / 400).toBeCloseTo(coverage95, 12);
  expect(warningOf(model, "uneven-coverage")).toContain("westernmost quarter");
  expect(parseFit(serializeFit(model)).scores).toEqual(model.scores);
  expect(
    codesOf(
      await fit(
        network(400, (field, _, random) => field + 0.5 * random.normal()),
        { ...quick, edge: 8 },
      ),
    ),
  ).toEqual([]);
});

test("a map whose errors dwarf the readings' spread says so", async () => {
  const rows = network(150, (_, __, random) => (random.uniform() < 0.5 ? 0 : 30 * Math.exp(random.normal())));
  expect(codesOf(await fit(rows, { ...quick, edge: 15, transform: "log", dryBelow: 1e-4 }))).toContain(
    "poor-predictions",
  );
  expect(codesOf(await fit(rows, { ...quick, edge: 15, rain: true }))).not.toContain("poor-predictions");
});

test("a mesh of one's own stays the plain model, and warns when it misses much among the stations", async () => {
  const rows = network(1500, (field, _, random) => field + 0.1 * random.normal(), 60);
  const meshOf = (edge: number) =>
    buildMesh({ points: Float64Array.of(0, 0, 100, 0, 100, 100, 0, 100), edge, buffer: 40, outerEdge: 15 });
  const coarse = await fit(rows, { ...quick, mesh: meshOf(8) });
  expect(warningOf(coarse, "mesh-too-coarse")).toContain("intervals are too narrow");
  expect(new SpatialModel(stateOf(coarse).posterior.data).below).toBeUndefined();
  expect(codesOf(await fit(rows.slice(0, 60), { ...quick, mesh: meshOf(4) }))).not.toContain("mesh-too-coarse");
});

test("replicates whose fields are far wider than the network have spatial structure, and a well-known range", async () => {
  const random = generator(5);
  const places = LAYOUTS.even(12, random);
  const rows = Array.from({ length: 60 }, (_, day) => {
    const field = drawField({ range: 600, noise: 0 }, random);
    return places.map(([x, y]) => ({ x, y, day, value: field([x, y]) + 0.3 * random.normal() }));
  }).flat();
  const model = await fit(rows, { ...quick, replicate: "day", isotropic: true });
  expect(model.parameters.range.estimate).toBeGreaterThan(150);
  expect(codesOf(model)).not.toContain("no-spatial-structure");
  expect(codesOf(model)).not.toContain("range-unidentified");
});

test.for<[string, string, (z: number) => number, boolean]>([
  ["rain with dry gauges", "value", (z) => Math.max(z + 0.3, 0) ** 2, true],
  ["rain in whole millimetres", "precip", (z) => Math.round(5 * Math.max(z, 0)), true],
  ["temperatures near freezing", "value", (z) => Math.round(Math.abs(4 * z)) / 2, false],
  ["named temperatures", "tmin_c", (z) => Math.max(z + 0.3, 0) ** 2, false],
  ["counts", "value", (z) => Math.floor(Math.exp(z)), false],
  ["presence", "rain", (z) => Number(z > 0), false],
])("%s: the suggestion of rain", ([, column, read, isRain]) => {
  const stations = { values: new Random(1).normals(200).map(read), columns: { value: column } };
  expect(rainSuggestion(stations, null, "none") !== null).toBe(isRain);
});
