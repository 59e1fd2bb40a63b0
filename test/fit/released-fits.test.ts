import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { FIT_VERSION } from "../../src/fit/saved-fit.js";
import { parseFit, predict, serializeFit } from "../../src/index.js";
import expected from "../fixtures/saved-fits/expected.json" with { type: "json" };

// These files were saved by the release that introduced their version. They never change.
const folder = new URL("../fixtures/saved-fits/", import.meta.url);
const files = readdirSync(folder).filter((name) => /^v\d+-/.test(name));

test("every format version has a fixture", () => {
  for (let version = 1; version <= FIT_VERSION; version++) {
    expect(files.some((name) => name.startsWith(`v${version}-`))).toBe(true);
  }
});

test.for(files)("%s opens whole, and predicts what it did when it was saved", async (name) => {
  const text = readFileSync(new URL(name, folder), "utf8");
  const model = parseFit(text);
  expect(JSON.parse(serializeFit(model))).toEqual(JSON.parse(text));
  const { at, ...known } = expected[name];
  const prediction = await predict(model, { at, reading: true, threads: 1 });
  for (const band of ["median", "upper"]) {
    for (const [i, value] of known[band].entries()) expect(prediction[band][i]).toBeCloseTo(value, 4);
  }
});
