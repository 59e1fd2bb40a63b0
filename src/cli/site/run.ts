import { checkSiteOptions } from "../../api/site/site.js";
import type { SiteOptions, Siting } from "../../api/site/types.js";
import { AnisofieldError } from "../../base/errors.js";
import { countOf, formatNumber, listSome } from "../../base/text.js";
import { siteBatch } from "../../batch/site.js";
import * as features from "../../formats/vector/features.js";
import { type FileData, refuseOverwritingInputs, writeWhole } from "../../io/files.js";
import { fitPath } from "../../io/fits.js";
import { readTableFile } from "../../io/tables.js";
import { readPolygons, readRasterOptions } from "../inputs.js";
import type { Terminal } from "../terminal.js";
import { alignColumns } from "../text-table.js";
import type { SiteFlags } from "./flags.js";

const MOST_CANDIDATE_COLUMNS = 3;

async function optionsFrom(flags: SiteFlags): Promise<SiteOptions> {
  const { add, measure, replicate, x, y, decimal, angles, grid, candidates, boundary, areas, sheet } = flags;
  const plain = {
    add,
    measure,
    replicate,
    x,
    y,
    decimal,
    angles,
    grid: grid === undefined ? undefined : { cell: grid },
  };
  checkSiteOptions(plain);
  return {
    ...plain,
    candidates: candidates === undefined ? undefined : await readTableFile(candidates, { sheet }),
    boundary: boundary === undefined ? undefined : await readPolygons(boundary, "the boundary"),
    areas: areas === undefined ? undefined : await readPolygons(areas, "the areas"),
    ...(await readRasterOptions(flags)),
  };
}

/** Each site's candidate row, or else its coordinates under the fit's own names. */
function placeRecords({ sites, columns }: Siting): features.Properties[] {
  return sites.map(({ x, y, candidate }) => candidate ?? { [columns.x]: x, [columns.y]: y });
}

async function fileFor(path: string, result: Siting): Promise<FileData> {
  const { sites, crs } = result;
  const bands = [
    { name: "site_rank", values: Float64Array.from(sites, (_, k) => k + 1) },
    { name: "gain", values: Float64Array.from(sites, ({ gain }) => gain) },
    { name: "sd_after", values: Float64Array.from(sites, ({ sd }) => sd) },
  ];
  if (/\.csv$/i.test(path)) return features.recordsCsv(placeRecords(result), bands);
  const geometries = await features.pointGeometries(Float64Array.from(sites.flatMap(({ x, y }) => [x, y])), crs);
  return features.featureCollectionText(geometries, features.withBands(placeRecords(result), bands));
}

function sitingText(result: Siting, out: string | undefined): string {
  const { target, measure, sd, candidates, periods, sites } = result;
  const percent = (share: number): string => `${formatNumber(100 * share)}%`;
  const amount = measure === "relative" ? percent : formatNumber;
  const records = placeRecords(result);
  const names = Object.keys(records[0]).slice(0, MOST_CANDIDATE_COLUMNS);
  const cell = (value: unknown): string => (typeof value === "number" ? formatNumber(value, 7) : String(value ?? ""));
  const rows = sites.map((site, k) => [
    String(k + 1),
    ...names.map((name) => cell(records[k][name])),
    percent(site.gain),
    amount(site.sd),
  ]);
  const subject = target === "areas" ? "the areas' averages" : "the map";
  const lines = [
    `Today the sd of ${subject} is typically ${amount(sd)}${measure === "relative" ? " of the value" : ""}.`,
    ...(periods.length > 0 ? [`That is for ${listSome(periods)}.`] : []),
    `The best of ${countOf(candidates, "candidate")}, each with the share of today's variance that it removes:`,
    "",
    alignColumns([["site", ...names, "gain", "sd after"], ...rows]),
    ...(out === undefined ? [] : ["", `Wrote ${out}.`]),
  ];
  return `${lines.join("\n")}\n`;
}

export async function runSite(path: string, flags: SiteFlags, terminal: Terminal): Promise<void> {
  const { out, candidates, boundary, areas } = flags;
  if (out !== undefined) {
    if (!/\.(?:csv|geojson)$/i.test(out))
      throw new AnisofieldError("usage", `site writes .csv or .geojson, not "${out}".`);
    refuseOverwritingInputs(
      [out],
      [fitPath(path), candidates, boundary, areas].filter((input) => input !== undefined),
    );
  }
  const result = await siteBatch(path, { ...(await optionsFrom(flags)), ...terminal.run });
  if (out !== undefined) await writeWhole(out, await fileFor(out, result));
  const files = out === undefined ? [] : [out];
  await (flags.json ? terminal.printJson({ ...result, files }) : terminal.print(sitingText(result, out)));
  terminal.warn(result.warnings);
}
