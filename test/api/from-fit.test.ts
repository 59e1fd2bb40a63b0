import { expect, test } from "vitest";
import { fit, parameterMaps, predict, simulateFit } from "../../src/index.js";
import { band, gauges, QUICK } from "./showers.js";

const COARSE = { ...QUICK, isotropic: true, edge: 25 };
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const rows = gauges(40).filter(({ x }) => Math.abs(x - 50) > 6);
const twoDays = [...rows.map((row) => ({ ...row, day: 1, rain: 0 })), ...rows.map((row) => ({ ...row, day: 2 }))];
const corners = [45, -99, 55, -99, 55, 70, 45, 70, 45, -99];
const barrier = { type: "Polygon", coordinates: [[0, 2, 4, 6, 8].map((k) => corners.slice(k, k + 2))] };
const at = [
  { x: 20, y: 20, radar: 4 },
  { x: 50, y: 20, radar: 4 },
];

test("draws from a fit, its parameters and its sums have no answer on the barrier, and say so", async () => {
  const model = await fit(twoDays, { ...COARSE, barrier, time: "day" });
  const results = [
    await simulateFit(model, { at, replicate: "2" }),
    await parameterMaps(model, { at }),
    await predict(model, { at, sum: "all" }),
  ];
  for (const result of results) {
    expect(Array.from(result.bands[0].values, Number.isFinite)).toEqual([true, false]);
    expect(codes(result)).toContain("on-barrier");
  }
});

test("where a background has no value, draws from the fit are those of the gauges alone", async () => {
  const [merged, alone] = [await fit(rows, { ...COARSE, background: "radar" }), await fit(rows, COARSE)];
  const gap = { at: [{ x: 20, y: 20, radar: null }] };
  const drawn = await simulateFit(merged, { ...gap, draws: 3 });
  expect(drawn.bands).toEqual((await simulateFit(alone, { ...gap, draws: 3 })).bands);
  expect(codes(drawn)).toContain("background-gaps");
  expect(band(await parameterMaps(merged, gap), "range")[0]).toBeCloseTo(merged.parameters.range.estimate, 0);
});

test("a delta model maps the slopes of its presence", async () => {
  const { rain: _, ...options } = COARSE;
  const sloped = rows.map((row, i) => ({ ...row, z: Math.sin(i) }));
  const fix = { "slope:z.sigma": 1e-3 };
  const model = await fit(sloped, { ...options, family: "delta-gamma", varyingSlopes: ["z"], fix });
  const maps = await parameterMaps(model, { at: [{ x: 20, y: 20, z: 0 }] });
  expect(band(maps, "slope_z")[0]).toBeCloseTo(model.coefficients.z.estimate, 2);
});

test("a day on which all gauges were dry is drawn as zeros, and has the parameters of the other days", async () => {
  const model = await fit(twoDays, { ...COARSE, replicate: "day", perReplicate: ["level"] });
  expect([...band(await simulateFit(model, { at, replicate: "1" }), "draw_1")]).toEqual([0, 0]);
  const parameters = await parameterMaps(model, { at });
  expect(parameters.bands).toEqual((await parameterMaps(model, { at, replicate: "2" })).bands);
  expect(parameters.warnings).toEqual([]);
});
