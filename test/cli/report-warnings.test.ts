import { parseHTML } from "linkedom";
import { expect, onTestFinished, test, vi } from "vitest";
import { createProgram } from "../../src/cli/program.js";
import { gauges } from "../report/fits.js";
import { commandInFolder } from "./command.js";

vi.mock("../../src/cli/standard-output.js", () => ({ writeOutput: async () => undefined }));

const { path, read, writeRows, writeJson } = commandInFolder();
const days = (await gauges(30, {}, 3)).map(({ z, ...row }, k) => ({
  ...row,
  height: k % 5,
  rain_mm: k === 3 ? "" : k === 7 ? 90 : Math.max(0, z + 0.5) ** 2,
}));
const day = days.filter((row) => row.day === "d0");
// A narrow strip keeps the maps small.
writeJson("strip.json", {
  type: "Polygon",
  coordinates: [
    [
      [5, 50],
      [95, 50],
      [95, 51],
      [5, 51],
      [5, 50],
    ],
  ],
});
writeRows("days.csv", days);
writeRows("day.csv", day);
writeRows(
  "dry.csv",
  day.map(({ rain_mm, ...row }) => ({ ...row, rain_mm: rain_mm && 0 })),
);
writeRows(
  "counts.csv",
  day.map(({ rain_mm, ...row }) => ({ ...row, rain_mm: rain_mm && Math.ceil(rain_mm), trials: 100 })),
);

/** Runs the command in this process, and gives its warnings as it printed them. */
async function command(line: string) {
  const printed: string[] = [];
  const spy = vi.spyOn(process.stderr, "write").mockImplementation((text) => printed.push(String(text)) > 0);
  onTestFinished(() => spy.mockRestore());
  await createProgram().parseAsync(`${line} --threads 1 --quiet`.split(" "), { from: "user" });
  return printed.map((text) => text.trim());
}

const fit = (file: string, flags: string) =>
  command(
    `fit ${path(file)} --value rain_mm --covariate height --edge 14 --buffer 20 --boundary ${path("strip.json")} ${flags} --out ${path("out")}`,
  );

test.for([
  ["Gaussian", "day.csv", "--method mode", "covariate-held"],
  ["rain", "day.csv", "--rain --method importance --draws 100", "covariate-held"],
  ["two scales", "day.csv", "--scales 2 --method mode --max-iterations 2", "not-converged"],
  ["stable noise", "day.csv", "--noise stable --method mode", "suspect-gauges"],
  ["skewed noise", "day.csv", "--noise skewed-stable --method mode", "suspect-gauges"],
  ["stable-driven", "day.csv", "--field stable-driven --draws 100", "no-moments"],
  ["sub-Gaussian", "days.csv", "--field sub-gaussian --replicate day --draws 100", "one-replicate-shown"],
  ["all dry", "dry.csv", "--rain --method mode", "all-dry"],
  ["binomial", "counts.csv", "--family binomial --trials trials --method mode", "covariate-held"],
  ["Poisson", "counts.csv", "--family poisson --exposure trials --method ml --prior-field 1,0.1", "unused-option"],
  ["Tweedie", "day.csv", "--family tweedie --method mode", "covariate-held"],
  ["delta-gamma", "day.csv", "--family delta-gamma --method mode", "covariate-held"],
])("the report holds just the warnings that the command prints: %s", async ([, file, flags, expected]) => {
  const printed = await fit(file, flags);
  const { document } = parseHTML(read("out/report.html"));
  const reported = [...document.querySelectorAll("#warnings li")].map((item) => {
    expect(item.textContent).toMatch(/(This matters|Check this|This matters little)\. \w/);
    return `warning ${item.querySelector(".code")?.textContent}: ${item.querySelector(".message")?.textContent}`;
  });
  expect(reported.sort()).toEqual(printed.sort());
  for (const code of ["missing-values", expected]) expect(printed.join()).toContain(`warning (${code})`);
  // Only a stable-driven field leaves part of the map empty.
  if (!flags.includes("sub-gaussian")) expect(printed.join().includes("(no-moments)")).toBe(expected === "no-moments");
});

test("a row of units under the header labels the maps", async () => {
  writeRows("units.csv", [{ id: "", x: "(km)", y: "(km)", day: "", height: "(m)", rain_mm: "(mm/h)" }, ...day]);
  await fit("units.csv", "--method mode");
  expect(read("out/report.html")).toContain("Rainfall (mm/h)");
});

test("the flags for pictures reach fit's files and predict's, and the title has the rows' date", async () => {
  await fit("day.csv", "--method mode --unit cm --width 600");
  expect(read("out/report.html")).toMatch(/<h1>Rainfall, d0<.*Rainfall \(cm\)/s);
  const predict = `predict ${path("out")} --grid 5 --hold-covariates`;
  await command(`${predict} --out ${path("saved.svg")}`);
  expect(read("saved.svg")).toContain("Rainfall (cm)");
  await command(`${predict} --title Tromsø --unit in --width 500 --no-borders --out ${path("map.SVG")}`);
  expect(read("map.SVG")).toMatch(/^<svg [^>]*width="500".*>Tromsø, as if.*Rainfall \(in\)/);
  await expect(command(`${predict} --title Tromsø --out ${path("map.tif")}`)).rejects.toThrow(
    "--title is for a picture",
  );
  await expect(fit("absent.csv", "--width 5")).rejects.toThrow(/width.* is 5/);
});
