import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { unusedOption } from "../../base/option-checks.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import type { Raster } from "../../geo/grid.js";
import type { TerrainSpec } from "../../model/components/slopes/component.js";
import type { Terrain } from "../../model/components/slopes/terrain.js";
import { checkSameGround } from "../../stations/terrain.js";

function terrainOf(fit: Fit): Terrain | undefined {
  const components = stateOf(fit).posterior?.data.spec.components ?? [];
  return components.find((component): component is TerrainSpec => "terrain" in component)?.terrain;
}

export async function checkTerrain(fit: Fit, given: Raster | undefined): Promise<Warning[]> {
  const { frame, posterior } = stateOf(fit);
  const terrain = terrainOf(fit);
  if (given === undefined || !posterior) return [];
  if (!terrain) return [unusedOption([option("terrain")], "on a fit that was made without it")];
  await checkSameGround(terrain, given, frame, fit.stations.points);
  return [];
}

/** A place beyond the known ground has no answer, like one outside the mesh. */
export function withTerrainReach(fit: Fit, warning: Warning): Warning {
  if (warning.code !== "outside-mesh" || !terrainOf(fit)) return warning;
  const more = `Places beyond the raster that the fit was given as ${option("terrain")} count among them.`;
  return { ...warning, message: `${warning.message} ${more}` };
}
