import { expect, it } from "vitest";
import { fit as fitModel } from "../../src/api/fit/fit.js";
import { simulate } from "../../src/api/simulate/simulate.js";
import { cellCentres } from "../../src/geo/grid.js";

it.each(["fft", "fem"] as const)(
  "a fit recovers the range, ratio and azimuth of a field made by %s",
  async (method) => {
    const { grid, bands } = await simulate({
      range: 10,
      ratio: 2.5,
      azimuthDegrees: 60,
      sigmaNoise: 0.1,
      size: [50, 50],
      method,
    });
    const centres = cellCentres(grid);
    const [x, y] = [0, 1].map((axis) => centres.filter((_, k) => k % 2 === axis));
    const { parameters } = await fitModel({ x, y, z: bands[0].values }, { value: "z", method: "mode", threads: 1 });
    expect(Math.abs(Math.log(parameters.range.estimate / 10))).toBeLessThan(0.3);
    expect(Math.abs(Math.log(parameters.ratio.estimate / 2.5))).toBeLessThan(0.15);
    expect(Math.abs(Number(parameters.azimuthDegrees?.estimate) - 60)).toBeLessThan(4);
  },
);
