import { expect, test } from "vitest";
import { fitSettings } from "../../src/api/fit/settings.js";
import { splitGroups } from "../../src/batch/fit/groups.js";
import { planBatch } from "../../src/batch/fit/plan.js";
import { fitGroupTask } from "../../src/batch/fit/task.js";
import { applyPatch, cropRasters } from "../../src/batch/queue/cropped-rasters.js";
import { noisyRaster, QUICK, rainDays } from "./support.js";

const planar = noisyRaster(1000, 1000);
const world = { west: -180, north: 90, cellWidth: 0.25, cellHeight: 0.25, columns: 1440, rows: 694, crs: "EPSG:4326" };
const acrossDateLine = rainDays(1).map(({ x, y, ...rest }) => ({
  ...rest,
  lon: ((179.5 + x / 100 + 180) % 360) - 180,
  lat: y / 100 - 17,
}));

test.for([
  { name: "a corner of a raster", rows: rainDays(1), raster: planar },
  {
    name: "both edges of a raster of the world",
    rows: acrossDateLine,
    raster: { grid: world, bands: [{ name: "height", values: planar.bands[0].values.subarray(0, 1440 * 694) }] },
  },
])("a fit, its map and its report need only $name", async ({ rows, raster }) => {
  const { each, ...options } = QUICK;
  const settings = fitSettings({ ...options, method: "mode", covariates: ["height"], rasters: { height: raster } });
  const groups = splitGroups(rows, each, settings);
  const { plan } = await planBatch(groups, { earlier: null, report: true, threads: 1 });
  const { outline, patches } = await cropRasters(plan, { count: 1, at: groups.tableOf }, {});
  let sent = 0;
  for (const patch of patches()) {
    sent += patch.values.length;
    await applyPatch(outline, patch);
  }
  expect(sent).toBeLessThan(raster.bands[0].values.length / 20);
  const [whole, cropped] = await Promise.all(
    [plan, outline].map((one) => fitGroupTask.prepare(one)(groups.tableOf(0), {})),
  );
  for (const file of ["fit.json", "map.png"]) {
    expect(Buffer.from(cropped.files[file]).equals(Buffer.from(whole.files[file]))).toBe(true);
  }
});
