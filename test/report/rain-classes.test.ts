import fc from "fast-check";
import { expect, test } from "vitest";
import { DRY_COLOUR, rainClasses, rainClassOf } from "../../src/report/draw/rain-classes.js";
import { quantityOf, splitHeader } from "../../src/report/quantity.js";

const spread = (low: number, high: number) => Array.from({ length: 200 }, (_, k) => low + ((high - low) * k) / 199);

test("a day's rain gets a dry class and widening steps; a year's has no dry class", () => {
  expect(rainClasses(spread(0, 80), 0.05)).toMatchObject({
    limits: [0.05, 5, 7, 10, 15, 20, 30, 50, 70],
    hasDry: true,
  });
  expect(rainClasses(spread(180, 1300), 80)).toMatchObject({
    limits: [200, 250, 300, 400, 500, 600, 800, 1000, 1250],
    hasDry: false,
  });
});

test("a day without rain is dry everywhere", () => {
  const classes = rainClasses([0, 0, Number.NaN], null);
  expect(classes.colours[rainClassOf(classes, 0)]).toBe(DRY_COLOUR);
});

test("just the dry values get the dry colour, and more rain is never in a lower class", () => {
  const amounts = fc.array(fc.oneof(fc.constant(0), fc.double({ min: 1e-6, max: 1e6, noNaN: true })), { minLength: 1 });
  const property = fc.property(amounts, fc.constantFrom(null, 0.05, 1), (values, limit) => {
    const classes = rainClasses(values, limit);
    expect(classes.colours).toHaveLength(classes.limits.length + 1);
    expect(classes.limits).toEqual([...new Set(classes.limits)].sort((a, b) => a - b));
    for (const value of values)
      expect(classes.colours[rainClassOf(classes, value)] === DRY_COLOUR).toBe(value === 0 || value < (limit ?? 0));
  });
  fc.assert(property, { seed: 1 });
});

test.for([
  ["precip_mm", "precip", "mm"],
  ["Rain (mm/day)", "Rain", "mm/day"],
  ["rain_tenth_mm", "rain", "0.1 mm"],
  ["RH (0.1 mm)", "RH", "0.1 mm"],
  ["T [K]", "T", "K"],
  ["temp_c", "temp", "°C"],
  ["dose_nsv_h", "dose", "nSv/h"],
  ["rain (corrected)", "rain (corrected)", null],
  ["vitamin_c", "vitamin_c", null],
  ["hundredths_inch", "hundredths_inch", null],
  ["log_rain_mm", "log_rain_mm", null],
  ["comm", "comm", null],
])("the header %s is %s in %s", ([header, name, unit]) => {
  expect(splitHeader(header as string)).toEqual({ name, unit });
});

test("rain is told by a dry limit or by its name", () => {
  const isRain = (column: string, minimum = 0, dryBelow: number | null = null) =>
    quantityOf({ value: { column, minimum, maximum: 9 }, model: { dryBelow } as never }).isRain;
  expect([isRain("precip_mm"), isRain("Chuva"), isRain("z", 0, 0.1)]).toEqual([true, true, true]);
  expect([isRain("terrain"), isRain("rain_anomaly"), isRain("rain", -1)]).toEqual([false, false, false]);
});
