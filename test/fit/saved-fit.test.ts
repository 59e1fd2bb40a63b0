import { readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import fc from "fast-check";
import { expect, test } from "vitest";
import type { FitOptions } from "../../src/api/fit/options.js";
import { fitSettings } from "../../src/api/fit/settings.js";
import { predict } from "../../src/api/predict/predict.js";
import { AnisofieldError } from "../../src/base/errors.js";
import { JSON_LIMITS } from "../../src/bytes/json.js";
import { type Fit, stateOf } from "../../src/fit/fit.js";
import { parseFit } from "../../src/fit/parse-fit.js";
import { FIT_VERSION, serializeFit } from "../../src/fit/saved-fit.js";
import { checkFitFolder } from "../../src/io/fit-folder.js";
import { arrangeTable } from "../../src/stations/arrange.js";
import { box, clean, fitCoarse, polygons, rainy, withValues } from "../hard-inputs/support.js";

const tiny = { edge: 20, buffer: 40 };
const twoDays = [...rainy, ...clean].map((row, i) => ({ ...row, day: i < 60 ? "2024-03-01" : "2024-03-02" }));
const inDegrees = clean.map(({ x, y, ...row }) => ({ ...row, lon: 10 + x / 55, lat: 60 + y / 111 }));
const boundary = polygons([box(0, 0, 100, 100), box(40, 40, 60, 60)]);

const KINDS: [string, Record<string, unknown>[], Partial<FitOptions>][] = [
  ["covariates and a boundary", clean, { covariates: ["altitude"], categories: ["soil"], trend: true, boundary }],
  ["degrees and a logarithm", inDegrees, { transform: "log", isotropic: true }],
  ["a projected system and known errors", clean.map((row) => ({ ...row, sd: 0.2 })), { crs: "25833", error: "sd" }],
  ["importance sampling", clean, { method: "importance", draws: 100 }],
  ["MCMC and a fixed ratio", clean, { method: "mcmc", draws: 100, fix: { ratio: 2 } }],
  ["replicates of rain", twoDays, { rain: true, replicate: "day", perReplicate: ["level", "spread"] }],
  ["stable noise", clean, { noise: "stable" }],
  ["two scales", clean, { scales: 2, isotropic: true }],
  ["the uniform prior", clean, { prior: "uniform" }],
  ["an all-dry day", withValues(() => 0), { rain: true }],
  [
    "covariates called constructor and __proto__",
    clean.map((row) => ({ ...row, constructor: row.altitude, ["__proto__"]: row.x * row.y })),
    { covariates: ["constructor", "__proto__"] },
  ],
  [
    "a covariate called __proto__, in time",
    twoDays.map((row) => ({ ...row, ["__proto__"]: row.x * row.y })),
    { time: "day", covariates: ["__proto__"], isotropic: true },
  ],
];

test.for(KINDS)("a fit with %s comes back whole, and predicts the same", async ([, rows, options]) => {
  const model = await fitCoarse(rows, { ...tiny, ...options });
  const text = serializeFit(model);
  const loaded = parseFit(new TextEncoder().encode(text));
  expect(serializeFit(loaded)).toBe(text);
  const question = { at: rows.slice(-4), exceed: [10], draws: 2, threads: 1 };
  const { bands } = await predict(model, question);
  expect(bands[2].values.every(Number.isFinite)).toBe(true);
  expect((await predict(loaded, question)).bands).toEqual(bands);
  expect((await predict(structuredClone(model), question)).bands).toEqual(bands);
});

const saved = serializeFit(
  await fitCoarse(twoDays, {
    ...tiny,
    rain: true,
    covariates: ["altitude"],
    categories: ["soil"],
    replicate: "day",
    boundary,
  }),
);

test("a newer version, a file cut short and another kind of file are told apart", () => {
  const newer = JSON.stringify({ ...JSON.parse(saved), version: FIT_VERSION + 1, state: "unknown" });
  expect(() => parseFit(newer)).toThrow(new RegExp(`version ${FIT_VERSION + 1}.*version ${FIT_VERSION}`));
  for (const length of [0, 1, 40, saved.length >> 1, saved.length - 2]) {
    expect(() => parseFit(saved.slice(0, length), { name: "fit.json" })).toThrow(
      /fit.json is damaged: it is cut short/,
    );
  }
  for (const other of ["x,y\n1,2\n", "null", '{"type":"FeatureCollection"}']) {
    expect(() => parseFit(other)).toThrow(/not a saved fit/);
  }
});

type Tree = Record<string, unknown>;

function pathsIn(value: unknown, path: string[] = []): string[][] {
  if (typeof value !== "object" || value === null) return [path];
  return [path, ...Object.entries(value).flatMap(([key, part]) => pathsIn(part, [...path, key]))];
}

/** What is loaded must predict, or be refused; anything but our own error fails. */
async function useOrRefuse(text: string) {
  try {
    const model: Fit = parseFit(text);
    await predict(model, { at: twoDays.slice(0, 3), exceed: [2], draws: 1, threads: 1 });
    await predict(model, { grid: { cell: 30 }, holdCovariates: true, replicate: "2024-03-01", threads: 1 });
  } catch (error) {
    if (!(error instanceof AnisofieldError)) throw error;
  }
}

test("any one part changed or removed gives predictions or our own error", async () => {
  const paths = pathsIn(JSON.parse(saved).state, ["state"]).filter((path) => path.at(-1) !== "type");
  const numbers = fc.constantFrom(0, -1, 0.5, 3, 700, -700, 1e9, 1e300, 1e-300);
  const others = fc.constantFrom<unknown>(undefined, null, "", [], {}, true, "stable", "log");
  const property = fc.asyncProperty(
    fc.noBias(fc.nat(paths.length - 1)),
    numbers,
    others,
    fc.noBias(fc.nat(1e6)),
    async (k, number, other, at) => {
      const root = JSON.parse(saved);
      const key = paths[k].at(-1) as string;
      const parent = paths[k].slice(0, -1).reduce((tree, name) => tree[name] as Tree, root as Tree);
      const old = parent[key];
      if (key === "base64") {
        const bytes = Buffer.from(old as string, "base64");
        bytes[(at | 7) % bytes.length] ^= 1 << (at % 8);
        parent[key] = bytes.toString("base64");
      } else parent[key] = typeof old === "number" ? number : typeof old === "boolean" ? !old : other;
      await useOrRefuse(JSON.stringify(root));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 300, endOnFailure: true });
});

test("a fit too large to be read back is never written, and too many readings are refused before the fit", () => {
  const model = parseFit(saved);
  const values = new Float64Array(Math.ceil((JSON_LIMITS.characters * 0.75) / 8));
  expect(() => serializeFit({ ...model, stations: { ...model.stations, values } })).toThrow(/256 MiB/);
  const ofRows = (rowCount: number) => () =>
    checkFitFolder(
      tmpdir(),
      { ...arrangeTable(clean, { value: "value" }), rowCount },
      fitSettings({ value: "value" }),
      [],
    );
  expect(ofRows(1_000_000)).not.toThrow();
  expect(ofRows(1_000_001)).toThrow(/1,000,000 readings, and there are 1,000,001/);
});

test("a key that this release does not know is refused, wherever it stands", () => {
  const objects = pathsIn(JSON.parse(saved)).filter((path) => path[0] !== "coefficients" || path.length > 1);
  for (const path of objects) {
    const root = JSON.parse(saved);
    const part = path.reduce((tree, name) => tree[name] as Tree, root as Tree);
    if (typeof part !== "object" || part === null || Array.isArray(part)) continue;
    // In θ and in the held values, a number under a new name is a parameter of some other model.
    part.novelty = 1;
    expect(() => parseFit(JSON.stringify(root)), path.join(".")).toThrow(
      expect.objectContaining({ code: "damaged-fit" }),
    );
  }
});

test("a fit that version 1 cannot say is saved whole as version 2", () => {
  const model = parseFit(readFileSync(new URL("../fixtures/saved-fits/v1-two-scales.json", import.meta.url)));
  expect(JSON.parse(serializeFit({ ...model, note: "a caller's own key" } as Fit)).version).toBe(1);
  // Version 1 has one prior for the σ's of both fields.
  stateOf(model).posterior.data.spec.components[1].sigma = { value: 7, probability: 0.1 };
  const text = serializeFit(model);
  expect(JSON.parse(text).version).toBe(2);
  expect(parseFit(text)).toEqual(model);
});
