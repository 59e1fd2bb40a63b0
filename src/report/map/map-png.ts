import { toPng } from "../draw/png-surface.js";
import { mapDrawing } from "./draw-map.js";
import type { MapPicture } from "./picture.js";

export async function renderMapPng(picture: MapPicture, width?: number): Promise<Uint8Array> {
  return toPng(mapDrawing(picture), width);
}
