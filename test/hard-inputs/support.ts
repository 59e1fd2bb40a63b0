import type { FeatureCollection } from "geojson";
import { expect } from "vitest";
import { fit } from "../../src/api/fit/fit.js";
import type { FitOptions } from "../../src/api/fit/options.js";
import type { Prediction } from "../../src/api/predict/options.js";
import { AnisofieldError, type Warning } from "../../src/base/errors.js";
import { withFlags } from "../../src/base/flag-spelling.js";
import type { TableData } from "../../src/table/table.js";
import { network } from "../support/network.js";

/** Sixty stations on [0, 100]², with a covariate and a category that the values do not depend on. */
export const clean = (await network({ count: 60, range: 60, ratio: 2.5, azimuthDegrees: 60 })).map((row, i) => ({
  ...row,
  altitude: Math.round(300 + 200 * Math.sin(i * i)),
  soil: ["clay", "sand", "peat"][i % 3],
}));

export type Row = (typeof clean)[number];

export const withValues = (value: (row: Row, i: number) => number) =>
  clean.map((row, i) => ({ ...row, value: value(row, i) }));

/** About a third of the gauges are dry. */
export const rainy = withValues(({ value }) => Math.round(30 * Math.max(value - 10, 0) ** 2) / 10);

/** The mode on the automatic mesh. */
export const fitMode = (data: TableData, options: Partial<FitOptions> = {}) =>
  fit(data, { value: "value", method: "mode", threads: 1, ...options });

/** The mode on a small mesh, for tests that are not about the mesh. */
export const fitCoarse = (data: TableData, options: Partial<FitOptions> = {}) =>
  fitMode(data, { edge: 7, buffer: 50, ...options });

export const places = [
  { x: 20, y: 30 },
  { x: 50, y: 50 },
  { x: 85, y: 70 },
];

export { box } from "../support/rectangle.js";

/** A feature for each list of rings, named A, B, … */
export const polygons = (...shapes: number[][][][]): FeatureCollection => ({
  type: "FeatureCollection",
  features: shapes.map((coordinates, i) => ({
    type: "Feature",
    properties: { name: String.fromCharCode(65 + i) },
    geometry: { type: "Polygon", coordinates },
  })),
});

export const band = ({ bands }: Prediction, name: string) => bands.find((b) => b.name === name)?.values as Float64Array;

/** The warning's message as the command shows it. */
export function warningOf({ warnings }: { warnings: Warning[] }, code: string) {
  const message = warnings.find((warning) => warning.code === code)?.message;
  return message && withFlags(message);
}

export function expectClose(actual: ArrayLike<number>, expected: ArrayLike<number>, tolerance: number) {
  expect(actual).toHaveLength(expected.length);
  for (let i = 0; i < expected.length; i++) {
    expect(Math.abs(actual[i] - expected[i]), `entry ${i}: ${actual[i]} for ${expected[i]}`).toBeLessThanOrEqual(
      tolerance,
    );
  }
}

export async function expectRefusal(attempt: Promise<unknown>, code: string, message: RegExp) {
  const error = await attempt.then(
    () => "no refusal",
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(AnisofieldError);
  expect({ code: error.code, message: withFlags(error.message) }).toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
}
