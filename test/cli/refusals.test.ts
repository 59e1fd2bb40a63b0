import { existsSync, readdirSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { box, clean, polygons, withValues } from "../hard-inputs/support.js";
import { commandInFolder, QUICK } from "./command.js";

const { folder, path, run, read, writeRows, writeJson } = commandInFolder();

beforeAll(() => {
  writeRows("stations.csv", clean);
  writeRows(
    "text.csv",
    clean.map((row, i) => (i === 4 ? { ...row, value: "12mm" } : row)),
  );
  writeRows("four.csv", clean.slice(0, 4));
  writeRows(
    "constant.csv",
    withValues(() => 7.5),
  );
  writeRows(
    "clash.csv",
    clean.map((row) => ({ ...row, flag: "ok", mean: 1 })),
  );
  writeRows(
    "counts.csv",
    clean.map((row, i) => ({ ...row, count: i % 3, hours: i % 7, seen: i % 2 ? "yes" : "no" })),
  );
  writeJson("clash.geojson", { ...polygons([box(0, 0, 9, 9)]).features[0], properties: { sd: 1 } });
  writeJson("newer.json", { format: "anisofield-fit", version: 99 });
  expect(run(`fit stations.csv ${QUICK} --out model`).status).toBe(0);
});

test.for([
  ["fit absent.csv --value value", "file-not-found", /absent\.csv/],
  ["fit stations.csv --value rain", "missing-column", /"rain".*"value"/],
  ["fit text.csv --value value", "not-a-number", /"12mm".*line 6/],
  ["fit four.csv --value value", "too-few-stations", /4 .*5/],
  ["fit constant.csv --value value --out made", "constant-values", /7\.5/],
  ["fit stations.csv --value value --edge 0.005", "mesh-too-large", /vertices/],
  ["fit stations.csv --value value --prior-range 10,1.5", "invalid-prior", /range.*1\.5/],
  ["fit stations.csv --value value --mesh model --bogus", "usage", /--bogus/],
  ["fit stations.csv --value value --isotropic --prior beta", "unsupported-combination", /--isotropic.*beta/],
  ["fit stations.csv --value value --share-range", "invalid-option", /--lasting field/],
  ["fit stations.csv --value value --family gaussian", "invalid-option", /default\. Leave it out/],
  ["fit stations.csv --value value --background radar.tif", "missing-column", /--raster NAME=radar\.tif/],
  ["fit counts.csv --value seen", "not-a-number", /--family binomial/],
  // A code for missing values would drop the counts of 0 too.
  ["fit counts.csv --value count --family poisson --exposure hours", "invalid-values", /--where .hours>0/],
  ["fit clash.csv --value value --out made", "column-clash", /"flag"/],
  ["fit stations.csv --value value --out .", "overwrites-input", /stations\.csv/],
  ["predict model --grid 0.0001 --out made/map.tif", "grid-too-large", /cells/],
  ["predict model --at stations.csv --grid 5", "usage", /exactly one/],
  ["predict model --at clash.csv", "column-clash", /"mean"/],
  ["predict model --areas clash.geojson --out made/areas.csv", "column-clash", /"sd"/],
  ["predict model --at stations.csv --out ./stations.csv", "overwrites-input", /stations\.csv/],
  ["predict newer.json --grid 5", "newer-fit", /version 99/],
  ["mesh stations.csv --out made.csv", "usage", /folder/],
] as const)("%s: status 2, %s", ([line, code, message]) => {
  const before = read("stations.csv");
  const { status, stdout, stderr } = run(`${line} --json`);
  const { error } = JSON.parse(stdout);
  expect(error).toEqual({ code, message: expect.stringMatching(message) });
  expect([status, stderr]).toEqual([2, `anisofield: ${error.message}\n`]);
  expect(read("stations.csv")).toBe(before);
  expect(existsSync(path("made")) ? readdirSync(path("made")) : []).toEqual([]);
});

test("without --json a refusal prints nothing on standard output, and without --out a fit writes no file", () => {
  expect(run("predict model --at clash.csv")).toMatchObject({ status: 2, stdout: "" });
  const before = readdirSync(folder);
  expect(run(`fit stations.csv ${QUICK}`)).toMatchObject({ status: 0, stdout: expect.stringContaining("60 readings") });
  expect(readdirSync(folder)).toEqual(before);
});
