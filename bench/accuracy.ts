// Hold-out accuracy with the automatic mesh, beside a dense computation of the same model, gstat and fields.

import { formatNumber } from "../src/base/text.js";
import { alignColumns } from "../src/cli/text-table.js";
import peers from "./peers/accuracy.json" with { type: "json" };
import { ACCURACY_SETS, holdOut } from "./support/accuracy-sets.js";

const TOLERANCE = 0.02;
/** Its simulated release gives a Gaussian model several modes, so it is shown but not judged. */
const SET_ASIDE = "sic2004-joker";

const rows = [["set", "vertices", "score", "anisofield", "dense", "difference", "gstat", "fields", "within 2%"]];
for (const [name, set] of Object.entries(ACCURACY_SETS)) {
  if (set.files.includes(null)) {
    console.log(`Skipped ${name}: ../shared/data is absent.`);
    continue;
  }
  const ours = await holdOut(set);
  const theirs = peers.sets[name as keyof typeof peers.sets];
  for (const score of ["rmse", "crps"] as const) {
    const difference = ours[score] / theirs["planned-anisotropic"][score] - 1;
    const isMet = Math.abs(difference) <= TOLERANCE;
    if (!isMet && name !== SET_ASIDE) process.exitCode = 1;
    const [own, dense, gstat, fields] = [ours, theirs["planned-anisotropic"], theirs.gstat, theirs.fields].map((one) =>
      formatNumber(one[score], 4),
    );
    const verdict = name === SET_ASIDE ? "set aside" : isMet ? "yes" : "NO";
    rows.push([
      name,
      String(ours.vertices),
      score,
      own,
      dense,
      `${(100 * difference).toFixed(1)}%`,
      gstat,
      fields,
      verdict,
    ]);
  }
}
console.log(alignColumns(rows));
