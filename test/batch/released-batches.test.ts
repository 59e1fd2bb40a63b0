import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { BATCH_VERSION } from "../../src/batch/folder.js";
import { predictEach } from "../../src/batch/index.js";
import expected from "../fixtures/batches/expected.json" with { type: "json" };
import { collect } from "./support.js";

// These folders were saved by the release that introduced their version. They never change.
const FIXTURES = "test/fixtures/batches";
const folders = readdirSync(FIXTURES).filter((name) => /^v\d+-/.test(name));
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 4));

test("every format version has a fixture", () => {
  for (let version = 1; version <= BATCH_VERSION; version++) {
    expect(folders.some((name) => name.startsWith(`v${version}-`))).toBe(true);
  }
});

test.for(folders)("%s opens whole, and predicts what it did when it was saved", async (folder) => {
  const { at, days, grid, cell = 10 } = expected[folder];
  const answers = await collect(predictEach(`${FIXTURES}/${folder}`, { at, threads: 1 }));
  expect(
    answers.map(({ name, prediction, error }) =>
      prediction ? { name, median: [...prediction.median], upper: [...prediction.upper] } : { name, error: error.code },
    ),
  ).toEqual(days.map((day) => (day.error ? day : { ...day, median: near(day.median), upper: near(day.upper) })));
  const [first] = await collect(predictEach(`${FIXTURES}/${folder}`, { grid: { cell }, threads: 1 }));
  expect(first.prediction?.grid).toMatchObject({
    columns: grid.columns,
    rows: grid.rows,
    west: expect.closeTo(grid.west, 9),
  });
});
