import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import type { FitOptions } from "../../src/api/fit/options.js";
import { predict } from "../../src/api/predict/predict.js";
import { type ReportOptions, renderReport } from "../../src/api/report.js";
import type { Fit } from "../../src/fit/fit.js";
import { parseFit } from "../../src/fit/parse-fit.js";
import { serializeFit } from "../../src/fit/saved-fit.js";
import { commandLine } from "../../src/io/command-line.js";
import { axisText } from "../../src/report/page/text.js";
import { gauges, quickFit } from "./fits.js";

const SECTIONS = "summary maps mesh parameters priors variograms calibration gauges warnings command".split(" ");
const rows = await gauges(90);
const changed = (change: (z: number, row: number) => number) => rows.map((row, k) => ({ ...row, z: change(row.z, k) }));
const faulty = changed((z, row) => (row === 7 ? z + 12 : z));

async function reportOn(model: Fit, options: ReportOptions = {}) {
  const replicate = model.model.replicates > 1 ? "d0" : undefined;
  const map = await predict(model, { grid: { cell: 5 }, replicate, holdCovariates: true, threads: 1 });
  const source = await renderReport(model, { map, ...options });
  const { document } = parseHTML(source);
  expect(source.replace(/base64,[^"]*/g, "")).not.toMatch(/NaN|undefined|Infinity|\bnull\b|\[object|>false/);
  const text = (selector: string) => document.querySelector(selector)?.textContent?.replace(/\s+/g, " ") ?? "";
  const priors = [...document.querySelectorAll("#priors svg > title")].map((title) => title.textContent);
  return { source, document, text, priors };
}

const variants: [string, () => object[] | Promise<object[]>, Partial<FitOptions>, RegExp, number][] = [
  ["draws", () => rows, { method: "importance", draws: 200 }, /south-west to (east-)?north-east.*sampler's draws/, 5],
  ["dry gauges", () => changed((z) => Math.max(0, z) ** 2), { rain: true }, /are dry.*square root of z.*dry limit/, 5],
  ["logarithms", () => changed(Math.exp), { transform: "log", trend: true }, /Effect of trend_x.*logarithm of z/, 5],
  ["stable noise", () => faulty, { noise: "stable" }, /gross errors.*Medians stand.*Chance of a gross error.*g7/, 6],
  ["skewed noise", () => faulty, { noise: "skewed-stable" }, /Skew of the noise/, 7],
  [
    "a driven field",
    () => rows,
    { field: "stable-driven", method: "mcmc", draws: 100, edge: 14 },
    /in the pattern itself/,
    6,
  ],
  [
    "sub-Gaussian days",
    () => gauges(40, { field: "sub-gaussian" }, 4),
    { field: "sub-gaussian", replicate: "day", method: "auto", draws: 100, edge: 14 },
    /Alpha of the field/,
    6,
  ],
  [
    "replicates",
    () => gauges(40, {}, 3),
    { replicate: "day", perReplicate: ["level", "spread"] },
    /3 values of day.*own factor/,
    5,
  ],
  ["two scales", () => rows, { scales: 2 }, /second pattern.*broad pattern's mesh.*Broad: range/, 9],
  ["isotropy", () => rows, { isotropic: true }, /all directions alike/, 3],
  ["a held ratio", () => rows, { fix: { ratio: 3, sigmaNoise: 0.2 } }, /stretch was held fixed/, 3],
  [
    "all held",
    () => rows,
    { fix: { range: 35, ratio: 3, azimuthDegrees: 60, sigmaField: 1, sigmaNoise: 0.2 } },
    /no prior played/,
    0,
  ],
  ["a flat prior", () => rows, { prior: "uniform" }, /improper/, 5],
  ["few gauges", () => rows.slice(0, 6), {}, /too few pairs/, 5],
];

test.each(variants)("the report is whole with %s", async (_, data, options, words, priorCount) => {
  const { document, text, priors } = await reportOn(await quickFit(await data(), options));
  expect(document.querySelectorAll("figure .verdict")).toHaveLength(document.querySelectorAll("figure").length);
  expect([...document.querySelectorAll("section")].map(({ id }) => id)).toEqual(SECTIONS);
  expect(text("main")).toMatch(words);
  expect(priors).toHaveLength(priorCount);
});

test("a fit that did not converge says so before anything else", async () => {
  const { text } = await reportOn(await quickFit(rows, { maxIterations: 1 }));
  expect(text("header")).toContain("did not converge");
  expect(text("#warnings")).toContain("max-iterations");
});

test("the caller may spell the options", async () => {
  const spelling = ({ name }: { name: string }) => `<${name}> box`;
  const { text } = await reportOn(await quickFit(faulty), { spelling });
  for (const section of ["#warnings", "#gauges"]) expect(text(section)).toContain("<noise> box");
  expect(text("main")).not.toMatch(/--[a-z]|`/);
});

test("lengths in metres are given in km, and a direction's interval says that it runs through north", async () => {
  const northward = await gauges(90, { azimuthDegrees: 0, range: 50, ratio: 5, sigmaNoise: 0.05 });
  const inMetres = northward.map(({ x, y, z }) => ({ x_m: 1000 * x, y_m: 1000 * y, z }));
  const model = await quickFit(inMetres, { edge: 9000, buffer: 30_000 });
  const map = await predict(model, { grid: { cell: 10_000 }, threads: 1 });
  const { document } = parseHTML(await renderReport(model, { map }));
  const text = (selector: string) => document.querySelector(selector)?.textContent?.replace(/\s+/g, " ");
  expect(text("#parameters table")).toContain(
    `Range (km)${Number((model.parameters.range.estimate / 1000).toPrecision(3))}`,
  );
  for (const section of ["#summary", "#parameters"]) expect(text(section)).toMatch(/1\d\d° to \d\d?°, through north/);
  for (const section of ["#summary", "#maps", "#mesh", "#parameters", "#priors", "#variograms"]) {
    expect(text(section)).toMatch(/\bkm/);
    expect(text(section)).not.toMatch(/\d m\b|\(m\)/);
  }
});

test("an all-dry day has a map and a warning, and no parameters", async () => {
  const { document, text } = await reportOn(
    await quickFit(
      changed(() => 0),
      { rain: true },
    ),
  );
  expect([...document.querySelectorAll("section")].map(({ id }) => id)).toEqual([
    "summary",
    "maps",
    "warnings",
    "command",
  ]);
  expect(text("#summary")).toContain("Every gauge is dry");
});

test("users' text stays text, nothing is loaded, and a saved fit gives the same page", async () => {
  const [id, value, covariate] = ["<script>alert(1)</script>", '"><img src=x>', "</title><svg onload=x>"];
  const named = faulty.map(({ z, ...row }, k) => ({
    ...row,
    id: k === 7 ? id : row.id,
    [value]: z,
    [covariate]: k % 5,
  }));
  const model = await quickFit(named, { value, covariates: [covariate] });
  const command = "fit '</pre><a href=//x>'";
  const { source, document, text } = await reportOn(model, { command });
  expect([text("h1"), text("#gauges tbody th"), text("pre")]).toEqual([value, id, command]);
  expect(text("#parameters")).toContain(covariate);
  expect(text("header")).not.toContain("converge");
  expect(document.querySelectorAll("script, link, [onload], img:not([src^='data:']), a:not([href^='#'])")).toHaveLength(
    0,
  );
  expect((await reportOn(await parseFit(serializeFit(model)), { command })).source).toBe(source);
  await expect(renderReport(model, { map: {} as never })).rejects.toThrow("prediction on a grid");
  await expect(renderReport({} as never)).rejects.toThrow("needs a fit");
});

test("an axis is named by its two compass points", () => {
  expect([2, 45, 90, 112, 135, 178].map(axisText)).toEqual([
    "north to south",
    "south-west to north-east",
    "west to east",
    "west-north-west to east-south-east",
    "north-west to south-east",
    "north to south",
  ]);
});

test("the command is quoted for a shell, without the machine's paths or credentials", () => {
  const line = (...words: string[]) => commandLine(["/opt/node", "/home/me/cli.js", ...words]);
  expect(line("fit", "my rain.csv", "--value", "it's $x", "--fix", "range=3", "")).toBe(
    `anisofield fit 'my rain.csv' --value 'it'\\''s $x' --fix range=3 ''`,
  );
  expect(line("fit", "--queue", "redis://me:p@ss@localhost:6379/2?password=secret")).toBe(
    "anisofield fit --queue redis://localhost:6379/2",
  );
  for (const queue of [
    "--queue=rediss://:secret@localhost",
    "--queue=me:secret@localhost",
    "--queue=redis://:secret?@localhost",
  ]) {
    expect(line("fit", queue)).not.toContain("secret");
  }
  expect(line("--token", "secret")).toBeUndefined();
});
