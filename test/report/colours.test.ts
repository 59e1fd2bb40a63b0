import { expect, test } from "vitest";
import { type ColourScale, colourAt, type Rgb } from "../../src/report/draw/colours.js";
import { colourDomain } from "../../src/report/draw/colours-domain.js";

/** Weights of linear red, green and blue in brightness: usual sight, and eyes that see red dimly or very brightly. */
const EYES = [
  [0.2126, 0.7152, 0.0722],
  [0.1, 0.8, 0.1],
  [0.35, 0.62, 0.03],
];
const brightness = (colour: Rgb, eye: number[]) =>
  Math.cbrt(colour.reduce((total, level, channel) => total + eye[channel] * (level / 255) ** 2.2, 0));

test.for<[ColourScale, number, number]>([
  ["sequential", 0, 1],
  ["warm", 0, 1],
  ["uncertainty", 0, 1],
  ["probability", 0, 1],
  ["diverging", 0.5, 1],
  ["diverging", 0.5, 0],
])("the %s ramp darkens steadily from %d to %d, whatever the eye makes of red", ([scale, from, to]) => {
  for (const eye of EYES) {
    const steps = Array.from({ length: 13 }, (_, step) =>
      brightness(colourAt(scale, from + ((to - from) * step) / 12), eye),
    );
    for (let step = 1; step < steps.length; step++) expect(steps[step - 1] - steps[step]).toBeGreaterThan(0.02);
  }
});

test("a domain spans the finite values, evenly about zero if it diverges", () => {
  const values = [2, Number.NaN, -1, Infinity, 0.5];
  expect(colourDomain(values, "sequential")).toEqual({ low: -1, high: 2, below: false, above: false });
  expect(colourDomain(values, "diverging")).toMatchObject({ low: -2, high: 2 });
  expect(colourDomain([0.2, 0.3], "probability")).toMatchObject({ low: 0, high: 1 });
  expect(colourDomain([Number.NaN], "sequential")).toBeNull();
});

test("a lone extreme does not take the ramp from the rest, unless the rest are all alike", () => {
  const slope = Array.from({ length: 1000 }, (_, index) => index / 1000);
  const domain = colourDomain([...slope, 1e6], "sequential");
  expect(domain).toMatchObject({ low: 0, below: false, above: true });
  expect(domain?.high).toBeLessThan(2);
  expect(colourDomain([...slope.fill(0), 40], "sequential")).toMatchObject({ low: 0, high: 40, above: false });
});

test("values that differ only by rounding are a constant", () => {
  expect(colourDomain([5, 5 + 1e-12], "sequential")).toMatchObject({ low: 5, high: 5 });
});
