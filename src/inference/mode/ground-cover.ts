import { Azimuthal } from "../../geo/azimuthal.js";
import { type Ground, placesOver } from "../../geo/ground.js";
import { type Region, regionPoints } from "../../geo/polygon.js";
import { type Cover, coverOf } from "./auto-mesh.js";

/** The cover of some stations and a region. On the sphere it lies in a plane that keeps areas, and so their spacing. */
export function coverOn(ground: Ground, stations: Float64Array, readings: number, region: Region): Cover {
  if (!ground.geometry && !ground.barrier) return coverOf(stations, readings, regionPoints(region));
  if (ground.geometry !== "sphere")
    return { ...coverOf(stations, readings, regionPoints(region)), ground: { ...ground, stations } };
  const map = new Azimuthal(stations);
  const cover = coverOf(map.equalArea(stations), readings, map.equalArea(placesOver(region)));
  return { ...cover, ground: { ...ground, stations, map } };
}
