import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fit, predict } from "../../src/index.js";
import { prepareStations, type StationOptions } from "../../src/stations/stations.js";
import { codesOf, expectRefusal, GAUGES, noteOf } from "./gauges.js";

const prepared = (rows: object[], options: Partial<StationOptions> = {}) =>
  prepareStations(rows, { value: "rain", ...options });
const placed = (place: (u: number, v: number, i: number) => object) =>
  GAUGES.map(({ station, rain }, i) => ({ station, rain, ...place((i * Math.E) % 1, (i * Math.SQRT2) % 1, i) }));

describe("degrees with their minutes", () => {
  /** Degrees, minutes and seconds of places on both sides of Greenwich, in the south. */
  const angles = GAUGES.map((_, i) => [
    [i % 2, (7 * i) % 60, (11 * i) % 60],
    [33 + (i % 3), (13 * i) % 60, (17 * i) % 60],
  ]);
  const pad = (part: number) => String(part).padStart(2, "0");
  type Spell = (parts: string[], negative: boolean, axis: number) => unknown;
  const side = (negative: boolean, axis: number) => ["EW", "NS"][axis][Number(negative)];
  const minus = (negative: boolean) => (negative ? "-" : "");
  const isNegative = (i: number, axis: number) => axis === 1 || i % 4 < 2;
  const written = (spell: Spell) =>
    placed((_u, _v, i) => {
      const [lon, lat] = angles[i].map((parts, axis) => spell(parts.map(pad), isNegative(i, axis), axis));
      return { lon, lat };
    });
  const truth = (seconds: number) =>
    angles.flatMap((pair, i) =>
      pair.map(([d, m, s], axis) =>
        expect.closeTo((isNegative(i, axis) ? -1 : 1) * (d + m / 60 + (seconds * s) / 3600), 9),
      ),
    );

  test.each<[string, StationOptions["angles"], number, Spell]>([
    ["49.30", "dm", 0, ([d, m], n) => Number(`${minus(n)}${d}.${m}`)],
    ["49.3015", "dms", 1, ([d, m, s], n) => `${minus(n)}${d}.${m}${s}`],
    ["4930", "dm", 0, ([d, m], n) => Number(minus(n) + d + m)],
    ["493015", "dms", 1, ([d, m, s], n) => Number(minus(n) + d + m + s)],
    ["493015N", undefined, 1, ([d, m, s], n, axis) => d + m + s + side(n, axis)],
    ["N4930", undefined, 0, ([d, m], n, axis) => side(n, axis) + d + m],
    ["49°30'", "dm", 0, ([d, m], n, axis) => `${d}°${m}'${side(n, axis)}`],
  ])("%s with angles %s", async (_, form, seconds, spell) => {
    const stations = await prepared(written(spell), { angles: form, allowRepeats: true });
    expect([...stations.inputPoints]).toEqual(truth(seconds));
  });

  test("in columns of their own", async () => {
    const columns = (i: number, axis: number, name: string) => {
      const [deg, min, sec] = angles[i][axis];
      return {
        [`${name}_deg`]: deg,
        [`${name}_min`]: min,
        [`${name}_sec`]: sec,
        [`${name}_dir`]: side(isNegative(i, axis), axis),
      };
    };
    const stations = await prepared(placed((_u, _v, i) => ({ ...columns(i, 0, "lon"), ...columns(i, 1, "lat") })));
    expect([...stations.inputPoints]).toEqual(truth(1));
  });

  test("are noticed where no form is given, and refused where the form cannot be right", async () => {
    const dotted = written(([d, m], n) => `${minus(n)}${d}.${m}`);
    expect(noteOf(await prepared(dotted), "could-be-minutes")).toContain("--angles dm");
    expect((await prepared(dotted, { angles: "decimal" })).warnings).toEqual([]);
    await expectRefusal(
      prepared(written(([d, m, s], n) => minus(n) + d + m + s)),
      "invalid-coordinates",
      "--angles dms",
    );
    await expectRefusal(prepared(GAUGES, { angles: "dm" }), "invalid-coordinates", "60 or more minutes");
  });

  test("are not suspected in decimal networks of any size and place, nor on a lattice", async () => {
    const size = fc.integer({ min: 5, max: 500 }).map((n) => n / 100);
    const property = fc.asyncProperty(size, size, fc.nat(100), async (width, height, corner) => {
      const rows = placed((u, v) => ({ lon: corner / 7 + width * u, lat: corner / 3 + height * v }));
      expect(codesOf(await prepared(rows))).not.toContain("could-be-minutes");
    });
    await fc.assert(property, { seed: 3, numRuns: 200 });
    expect((await prepared(placed((_u, _v, i) => ({ lon: (i % 8) / 2, lat: 40 + (i >> 3) / 2 })))).warnings).toEqual(
      [],
    );
  });
});

test("degrees under x and y are noticed, but not a local plane", async () => {
  const rows = placed((u, v) => ({ X: -75 + 9 * u, Y: -40 + 5 * v }));
  expect(noteOf(await prepared(rows), "could-be-degrees")).toContain("--crs EPSG:4326");
  for (const crs of ["planar", "EPSG:4326"]) expect((await prepared(rows, { crs })).warnings).toEqual([]);
  expect((await prepared(placed((u, v) => ({ x: 2 + 50 * u, y: 3 + 50 * v })))).warnings).toEqual([]);
  expect((await prepared(placed((u, v) => ({ elon: u - 98, nlat: 35 + v })))).frame.kind).toBe("degrees");
});

describe("several zones", () => {
  /** A network 300 km wide across the border of two zones that are `width` wide. */
  const zoned = (cells: (x: number, isEast: boolean) => object, width = 520_000) =>
    placed((u, v) => ({
      y: 4.2e6 + 2e5 * v,
      ...cells(500_000 + 3e5 * (u - 0.5) + (u > 0.5 ? -width : width) / 2, u > 0.5),
    }));

  test.each(["UTM Zone", "huso", "EPSG"])(
    "named in %s are refused, or warned of under a given system",
    async (name) => {
      const rows = zoned((x, isEast) => ({ x, [name]: (name === "EPSG" ? 25829 : 29) + Number(isEast) }));
      await expectRefusal(prepared(rows), "mixed-zones", name, "29", "30");
      expect(codesOf(await prepared(rows, { crs: "EPSG:25830" }))).toEqual(["mixed-zones"]);
    },
  );

  test("are noticed under a loose name, or by the eastings alone", async () => {
    for (const rows of [
      zoned((x, isEast) => ({ x, zone: isEast ? "30S" : "29S" })),
      zoned((x) => ({ x })),
      zoned((x, isEast) => ({ x: x + (isEast ? 4e6 : 3e6) }), 400_000),
    ])
      expect(codesOf(await prepared(rows))).toEqual(["mixed-zones"]);
  });

  test("are not suspected in bands, climate zones or converted coordinates", async () => {
    for (const cells of [
      (_: number, i: number) => ({ utm_zone: i % 2 ? "16P" : "16Q" }),
      (_: number, i: number) => ({ zone: 1 + (i % 3) }),
      (u: number) => ({ utm_zone: u > 0.5 ? 17 : 16 }),
    ])
      expect(
        (await prepared(placed((u, v, i) => ({ x: 4e5 + 3e5 * u, y: 2e6 + 1e5 * v, ...cells(u, i) })))).warnings,
      ).toEqual([]);
  });
});

test("coordinates that have lost their digits are noticed, but not a lattice", async () => {
  const rounded = placed((u, v) => ({ x: Math.round(5e5 + 6e4 * u), y: (5e6 + 6e4 * v).toExponential(2) }));
  expect(noteOf(await prepared(rounded), "coarse-coordinates")).toContain("steps of 10000");
  const whole = placed((u, v) => ({ lon: Math.round(3 * u), lat: Math.round(45 + 3 * v) }));
  await expectRefusal(prepared(whole), "repeated-stations", "rounded to steps of 1,");
  expect((await prepared(placed((_u, _v, i) => ({ x: 1000 * (i % 8), y: 100 * (i >> 3) })))).warnings).toEqual([]);
});

test("even one point in another system is refused, unless the mesh reaches it", async () => {
  const rows = placed((u, v) => ({ x: 5e5 + 1e5 * u, y: 5e6 + 1e5 * v }));
  const options = {
    value: "rain",
    method: "mode",
    isotropic: true,
    fix: { range: 5e4 },
    edge: 3e4,
    threads: 1,
  } as const;
  const model = await fit(rows, { ...options, buffer: 4e5 });
  for (const at of [
    [{ x: 9.3, y: 45.3 }],
    [
      { x: 9000, y: 5.06e6 },
      { x: 15000, y: 5.07e6 },
    ],
  ])
    await expectRefusal(predict(model, { at }), "extent-mismatch", "The points span", "the stations x 500000");
  expect((await predict(model, { at: [{ x: 2.5e5, y: 5.05e6 }] })).mean[0]).toBeGreaterThan(0);
});
