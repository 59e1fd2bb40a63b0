import { expect, test } from "vitest";
import { fit, parseFit, predict, serializeFit, simulate } from "../../src/index.js";
import { positivePowerMean, positivePowerVariance } from "../../src/model/likelihood/positive-power.js";
import { normalPdf } from "../../src/numeric/special.js";

const QUICK = { value: "v", isotropic: true, edge: 12, buffer: 30, method: "mode", threads: 1 } as const;
const at = Array.from({ length: 200 }, (_, i) => [(i * 37) % 101, (i * 61) % 103]);
const [{ values }] = (await simulate({ at, range: 50, sigmaNoise: 0.4, seed: 3 })).bands;
const rowsOf = (reading) => at.map(([x, y], i) => ({ x, y, v: reading(values[i]) }));
const rain = rowsOf((z) => Math.max(z + 1.2, 0) ** 4);

test.each([0.7, 2.5, 9.3])("the moments of a positive part to the power %s are those of a fine sum", (order) => {
  for (const mean of [-6, -0.3, 0, 1.7, 16.9, 17.1, 80]) {
    const moments = [0, 0];
    for (let z = 5e-4; z < mean + 30; z += 1e-3)
      for (const k of [0, 1]) moments[k] += (1e-3 * z ** (order * (k + 1)) * normalPdf((z - mean) / 2)) / 2;
    expect(positivePowerMean(mean, 2, order) / moments[0]).toBeCloseTo(1, 4);
    expect(positivePowerVariance(mean, 2, order) / (moments[1] - moments[0] ** 2)).toBeCloseTo(1, 4);
  }
});

test("a power held at a half is the square root", async () => {
  const [root, half] = [
    await fit(rain, { ...QUICK, rain: true }),
    await fit(rain, { ...QUICK, rain: true, transform: "power", fix: { power: 0.5 } }),
  ];
  expect(half.logLikelihood).toBeCloseTo(root.logLikelihood, 6);
  expect(half.scores.crps).toBeCloseTo(root.scores.crps, 6);
  const [wanted, found] = await Promise.all([root, half].map((model) => predict(model, { at: rain.slice(0, 20) })));
  for (const [b, band] of wanted.bands.entries())
    for (const [i, value] of band.values.entries()) expect(found.bands[b].values[i]).toBeCloseTo(value, 4);
});

test("the power that made the readings is found beside dry gauges, in any unit, and is saved", async () => {
  const options = { ...QUICK, dryBelow: 0.01, transform: "power" } as const;
  const model = await fit(rain, options);
  const { estimate, lower, upper } = model.parameters.power;
  expect([lower < 0.25, upper > 0.25, upper - lower < 0.25]).toEqual([true, true, true]);
  const inches = rain.map((row) => ({ ...row, v: row.v / 25.4 }));
  expect((await fit(inches, { ...options, dryBelow: 0.01 / 25.4 })).parameters.power.estimate).toBeCloseTo(estimate, 3);
  const saved = parseFit(serializeFit(model));
  expect((await predict(saved, { at: rain })).mean).toEqual((await predict(model, { at: rain })).mean);
});

test("a reading's interval holds the zeros of dry gauges under a small power", async () => {
  const rows = rowsOf((z) => ((z + 1.5) ** 5 < 1 ? 0 : (z + 1.5) ** 5));
  const model = await fit(rows.slice(0, 120), { ...QUICK, dryBelow: 1, transform: "power", fix: { power: 0.2 } });
  const dry = rows.slice(120).filter(({ v }) => v === 0);
  const { lower } = await predict(model, { at: dry, reading: true });
  expect(lower.filter((end) => end === 0).length / dry.length).toBeGreaterThan(0.9);
});

test("maximum likelihood finds the top of the profile, and counts the power in the AIC", async () => {
  const rows = rowsOf((z) => (z + 4) ** 1.3);
  const options = { ...QUICK, method: "ml", transform: "power" } as const;
  const top = await fit(rows, options);
  const { lower, estimate } = top.parameters.power;
  const [held, end] = [
    await fit(rows, { ...options, fix: { power: estimate } }),
    await fit(rows, { ...options, fix: { power: lower } }),
  ];
  expect(top.aic - held.aic).toBeCloseTo(2, 6);
  expect(top.logLikelihood - end.logLikelihood).toBeCloseTo(1.92, 0);
});

test("what leaves the power without meaning is refused", async () => {
  const options = { ...QUICK, transform: "power" } as const;
  await expect(fit(rain, options)).rejects.toThrow(/zero, from which no power/);
  await expect(fit(rain, { ...options, rain: true, fix: { sigmaNoise: 1 } })).rejects.toThrow(/estimated power/);
  await expect(fit(rain, { ...options, rain: true, fix: { power: 0 } })).rejects.toThrow(/power/);
});
