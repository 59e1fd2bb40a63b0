import { checkKnownOptions, invalidOption } from "../../base/option-checks.js";
import { checkFit, type Fit } from "../../fit/fit.js";
import type { Raster } from "../../geo/grid.js";
import { refuseHugePicture } from "../map.js";
import { checkMapOptions, LABEL_OPTIONS, type MapOptions } from "../map-options.js";

/** A picture of a grid from `parameterMaps`: the local ellipses, and each σ and slope that varies. */
export async function renderParameterMaps(
  model: Fit,
  maps: Raster,
  { format = "png", ...options }: MapOptions & { format?: "png" | "svg" } = {},
): Promise<Uint8Array | string> {
  checkKnownOptions("renderParameterMaps", options, [...LABEL_OPTIONS, "width"]);
  checkFit(model, "renderParameterMaps");
  checkMapOptions(options);
  if (!maps?.grid || !maps.bands?.some(({ name }) => name === "range"))
    throw invalidOption("renderParameterMaps", "needs the result of parameterMaps on a grid");
  const [{ parameterPicture }, { mapDrawing }] = await Promise.all([
    import("../../report/map/parameter-map.js"),
    import("../../report/map/draw-map.js"),
  ]);
  const picture = await parameterPicture(model, maps, options);
  const [drawing, { width }] = [mapDrawing(picture), options];
  refuseHugePicture(drawing, width);
  if (format === "png") return (await import("../../report/draw/png-surface.js")).toPng(drawing, width);
  return (await import("../../report/draw/svg-surface.js")).toSvg(drawing, { name: picture.title ?? "", width });
}
