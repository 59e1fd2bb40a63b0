import { formatNumber } from "../../base/text.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import type { Raster } from "../../geo/grid.js";
import type { Aspect } from "../../model/variation/spec.js";
import { shownLength } from "../lengths.js";
import { localEllipses } from "./local-ellipses.js";
import type { MapPanel, MapPicture } from "./picture.js";
import { groundOf, type Labels } from "./prediction-map.js";

const SLOPE = "slope_";
const TERRAIN: Record<string, Pick<MapPanel, "title" | "legend">> = {
  terrain_effect: { title: "What the terrain adds", legend: "Effect" },
  terrain_east: { title: "Western or eastern flanks", legend: "Above 0, western flanks read higher" },
  terrain_north: { title: "Southern or northern flanks", legend: "Above 0, southern flanks read higher" },
};

/** Those of the slopes themselves, each of which has a band for its sd too. */
function slopePanels({ bands }: Raster): MapPanel[] {
  return bands.flatMap(({ name }): MapPanel[] => {
    if (!bands.some((other) => other.name === `${name}_sd`)) return [];
    const column = name.slice(SLOPE.length);
    const words = TERRAIN[name] ?? { title: `Slope on ${column}`, legend: `For each unit of ${column}` };
    return [{ band: name, scale: "diverging", ...words }];
  });
}

/** A panel for each parameter and slope that varies. A fit in which none does shows its constant ellipse. */
export async function parameterPicture(fit: Fit, maps: Raster, labels: Labels = {}): Promise<MapPicture> {
  const { unit, factor } = shownLength(fit);
  const bands = maps.bands.map((band) =>
    band.name === "range" ? { ...band, values: Float64Array.from(band.values, (range) => factor * range) } : band,
  );
  const raster = { grid: maps.grid, bands };
  const { place: _, credits, ...ground } = await groundOf(fit, maps.grid, labels);
  const terms = stateOf(fit).posterior?.data.spec.variation?.terms ?? [];
  const varies = (wanted: Aspect): boolean => terms.some(({ aspect }) => aspect === wanted);
  const { lines, share } = localEllipses(raster, ground.lengths);
  const spread = (band: string, of: string): MapPanel => ({
    band,
    title: `Sigma of the ${of}`,
    scale: "uncertainty",
    legend: "Sigma",
  });
  const others = [
    ...(varies("sigma") ? [spread("sigma_field", "field")] : []),
    ...(varies("noise") ? [spread("sigma_noise", "noise")] : []),
    ...slopePanels(maps),
  ];
  const hasEllipses = varies("range") || varies("anisotropy") || others.length === 0;
  const background =
    varies("anisotropy") && !varies("range")
      ? { band: "ratio", legend: "Long range over short range" }
      : { band: "range", legend: `Range (${unit})` };
  const ellipses = `Each ellipse shows the direction and the reach of the pattern there, at ${formatNumber(100 * share)}% of its true size.`;
  return {
    ...ground,
    raster,
    panels: [...(hasEllipses ? [{ ...background, title: "Local ellipses", lines }] : []), ...others],
    smooth: true,
    title: labels.title ?? "Local parameters",
    notes: [hasEllipses ? ellipses : "", credits].filter(Boolean),
  };
}
