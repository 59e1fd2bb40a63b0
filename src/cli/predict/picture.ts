import { renderMap, renderMapSvg } from "../../api/map.js";
import type { GridPrediction } from "../../api/predict/options.js";
import type { Fit } from "../../fit/fit.js";
import { mapOptionsFrom, type PictureFlags } from "../picture-flags.js";

export function isPicture(path = ""): boolean {
  return /\.(?:png|svg)$/i.test(path);
}

export function pictureFile(
  path: string,
  model: Fit,
  map: GridPrediction,
  flags: PictureFlags,
): Promise<Uint8Array | string> {
  return (/\.svg$/i.test(path) ? renderMapSvg : renderMap)(model, map, mapOptionsFrom(flags));
}
