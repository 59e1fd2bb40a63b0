import { type Band, serializeFit, type Warning, writeRaster } from "anisofield";
import { asControl, inPageWords } from "../words.js";
import type { Describes, Mapped } from "./mapping.js";

export interface OutputRequest {
  name: string;
  mapped: Mapped;
  labels: { title: string; unit?: string };
  /** What the page's maps describe: that of the threshold, and the others. */
  describes: Record<"estimate" | "chance", Describes>;
}

/** Every band's name says what it describes. The chance of rain is a gauge's in both maps, so it is written once. */
function bandsOf({ maps }: Mapped): Band[] {
  const named = (bands: Band[], ending: string): Band[] => bands.map((band) => ({ ...band, name: band.name + ending }));
  const ofAverage = maps.place.bands.filter(({ name }) => name !== "p_wet");
  return [...named(ofAverage, "_of_average"), ...named(maps.reading.bands, "_of_reading")];
}

function reworded<Result extends { warnings: Warning[] }>(result: Result): Result {
  const warnings = result.warnings.map(({ code, message }) => ({ code, message: inPageWords(message, code) }));
  return { ...result, warnings };
}

/** A report draws one prediction, so it shows the threshold only if that describes what the other maps do. */
async function report({ mapped, labels, describes }: OutputRequest): Promise<string> {
  const { renderReport } = await import("anisofield/report");
  const map = mapped.maps[describes.estimate];
  const bands = map.bands.filter(
    ({ name }) => describes.chance === describes.estimate || !name.startsWith("p_exceed_"),
  );
  const { model, rasters } = mapped;
  return renderReport(reworded(model), { map: reworded({ ...map, bands }), rasters, ...labels, spelling: asControl });
}

export async function output(request: OutputRequest): Promise<Blob> {
  const { name, mapped } = request;
  if (name === "fit.json") return new Blob([serializeFit(mapped.model)], { type: "application/json" });
  if (name === "report.html") return new Blob([await report(request)], { type: "text/html" });
  const bytes = await writeRaster({ grid: mapped.maps.place.grid, bands: bandsOf(mapped) }, { format: "tif" });
  return new Blob([bytes.slice()], { type: "image/tiff" });
}
