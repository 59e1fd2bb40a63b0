import { fileURLToPath } from "node:url";
import { cellText, fit, predict, type Table } from "../../src/index.js";
import { readTableFile } from "../../src/io/tables.js";
import { selectRows } from "../../src/table/table.js";
import { gaussianScores, type HoldOutScores, sharedPath } from "./hold-out.js";

export interface AccuracySet {
  /** One file, of which every fourth complete row is held out, or a training and a test file. */
  files: (string | null)[];
  options: { value: string; covariates?: string[]; x?: string; y?: string };
}

const altitude = { value: "precip_mm", covariates: ["altitude_m"] };
const sic2004 = (kind: string): AccuracySet => ({
  files: ["train", "validation"].map((part) => sharedPath(`sic2004/${kind}-${part}.csv`)),
  options: { value: "dose_nsv_h" },
});

/** The sets of peers/accuracy.json. */
export const ACCURACY_SETS: Record<string, AccuracySet> = {
  sic97: { files: [sharedPath("sic97/train.csv"), sharedPath("sic97/test.csv")], options: { value: "rain_tenth_mm" } },
  "sic2004-normal": sic2004("normal"),
  "sic2004-joker": sic2004("joker"),
  norway: { files: [sharedPath("norway/stations.csv")], options: { ...altitude, x: "x_km", y: "y_km" } },
  colorado: { files: [fileURLToPath(new URL("../../data/colorado/stations.csv", import.meta.url))], options: altitude },
  "parana-january": { files: [sharedPath("parana/january-mean.csv")], options: { value: "rain_mm" } },
};

async function split({ files, options }: AccuracySet): Promise<Table[]> {
  const tables = await Promise.all(files.map((file) => readTableFile(file as string)));
  if (tables.length === 2) return tables;
  const [table] = tables;
  const needed = [options.value, ...(options.covariates ?? [])];
  const complete = [...Array(table.rowCount).keys()].filter((row) =>
    needed.every((name) => cellText(table, name, row) !== ""),
  );
  return [false, true].map((isTest) =>
    selectRows(
      table,
      complete.filter((_, k) => (k % 4 === 0) === isTest),
    ),
  );
}

/** Fits the training rows at the mode, with no tuning, and scores the predicted readings at the test rows. */
export async function holdOut(set: AccuracySet): Promise<HoldOutScores & { vertices: number }> {
  const [training, test] = await split(set);
  const model = await fit(training, { ...set.options, method: "mode" });
  const observed = Float64Array.from({ length: test.rowCount }, (_, row) =>
    Number(cellText(test, set.options.value, row)),
  );
  return {
    ...gaussianScores(await predict(model, { at: test, reading: true }), observed),
    vertices: model.mesh.vertices,
  };
}
