// What v does: a draw and a covariance map for four constant vectors and two vector fields, with κ = σ = 1.
import { buildMesh } from "../../mesh/index.js";
import { anisotropy, type Vector } from "../../priors/index.js";
import { simulate } from "../../src/api/simulate/simulate.js";
import type { SimulateOptions } from "../../src/api/simulate/types.js";
import { renderMapPng } from "../../src/report/map/map-png.js";
import { startExample } from "../support/example.js";

const example = startExample("anisotropy");
const side = example.full ? 600 : 120;
const square = { kappa: 1, size: [side, side], cell: 8 / side, origin: [-4, -4] } as const;

type Fields = Record<string, Pick<SimulateOptions, "v" | "mesh">>;

async function writePicture(file: string, title: string, fields: Fields, covarianceFrom?: Vector): Promise<void> {
  const names = Object.keys(fields);
  const results = [];
  for (const name of names) results.push(await simulate({ ...square, ...fields[name], covarianceFrom }));
  const bands = results.map((result, k) => ({ name: names[k], values: result.bands[0].values }));
  const picture = await renderMapPng({
    title,
    raster: { grid: results[0].grid, bands },
    panels: names.map((name) => ({ band: name, title: name, scale: covarianceFrom ? "sequential" : "diverging" })),
    notes: results.flatMap(({ warnings }, k) => warnings.map(({ message }) => `${names[k]}: ${message}`)),
  });
  example.writeFile(file, picture);
}

const vectors: Vector[] = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];
example.writeTable(
  "conversions.csv",
  vectors.map((v) => {
    const { ratio, azimuthDegrees, tensor } = anisotropy({ v });
    return { v1: v[0], v2: v[1], ratio, azimuthDegrees, hxx: tensor.xx, hxy: tensor.xy, hyy: tensor.yy };
  }),
);

const constant: Fields = Object.fromEntries(vectors.map((v) => [`v = (${v.join(", ")})`, { v }]));
await writePicture("constant-draws.png", "Draws: the long axis lies at half the angle of v", constant);
await writePicture("constant-covariances.png", "Covariance with the origin", constant, [0, 0]);

// These fields grow thinner without limit, so they are drawn on a slightly larger square, with its natural boundary.
const corners = Float64Array.of(-5, -5, 5, -5, 5, 5, -5, 5);
const mesh = buildMesh({ points: corners, edge: example.full ? 0.015 : 0.06 });
const varying: Fields = {
  "v = (x, y)": { v: (x, y) => [x, y], mesh },
  "half-angle vector = (-y, x)": { v: (x, y) => anisotropy({ halfAngle: [-y, x] }).v, mesh },
};
await writePicture("varying-draws.png", "Draws where v varies", varying);
await writePicture("varying-covariances.png", "Covariance with the point (2, 2)", varying, [2, 2]);
