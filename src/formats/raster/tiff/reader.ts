import { AnisofieldError } from "../../../base/errors.js";
import type { ByteSource } from "../../../bytes/bytes.js";
import { asDamage } from "../../../bytes/damage.js";
import type { Band, Raster } from "../../../geo/grid.js";
import { partOf, type RasterPart } from "../../../geo/raster-series.js";
import { isSoundGrid } from "../checks.js";
import { type ReadContext, readWorldFile } from "../sidecars.js";
import {
  affinePlacement,
  applyMasks,
  fromCentre,
  northUpGrid,
  type Placement,
  physicalBand,
  turnNorthUp,
} from "../stored.js";
import { isTiff, TAG, type TiffDirectory, tiffDirectories } from "./directory.js";
import { parseBandMetadata } from "./gdal-metadata.js";
import { GEO_KEY, type GeoKeys, PIXEL_IS_POINT, readGeoKeys } from "./geokeys.js";
import { crsFromGeoKeys } from "./geokeys-to-crs.js";
import { type Pixels, readPixels } from "./pixels.js";

const MASK_IMAGE = 4;
const ALPHA_SAMPLE = 2;

/** As in GDAL, the .aux.xml outranks the file in its system, placement and no-data value; otherwise the file comes first. */
export async function readGeoTiff(bytes: ByteSource, context: ReadContext, part?: RasterPart): Promise<Raster> {
  const { name, aux, furtherNoData } = context;
  try {
    const [image, ...others] = tiffDirectories(bytes);
    const keys = readGeoKeys(image);
    const placement = aux.placement ?? placementOf(image, keys, context);
    const declared = textOf(image, TAG.gdalNoData);
    // Tiles left out of a sparse file are no data, or zero where the file has no such value.
    const blank = declared || aux.bands[0]?.noData !== undefined ? Number.NaN : 0;
    // The rare file that is masked or not north up is read whole.
    const isPlain =
      !(context.mask || others.some(isMask) || hasAlpha(image)) && placement.stepX > 0 && placement.stepY < 0;
    const alone = isPlain ? part : undefined;
    const pixels = await readPixels(image, blank, name, alone);
    const masks = await masksOf(pixels, image, others, context);
    if (masks) applyMasks(pixels.bands, masks);
    const crs = context.crs ?? aux.crs ?? (await crsFromGeoKeys(keys, name));
    const grid = { ...northUpGrid(placement, pixels.columns, pixels.rows), crs };
    if (!isSoundGrid(grid)) throw new Error("its corner or cell size is damaged");
    const metadata = parseBandMetadata(textOf(image, TAG.gdalMetadata));
    const bands = pixels.bands.map((stored, k) => {
      const band = k + (alone?.first ?? 0);
      turnNorthUp(stored, pixels.columns, placement);
      const facts = { noData: Number.parseFloat(declared), ...aux.bands[band], ...metadata(band) };
      return physicalBand(stored, band, facts, { singlePrecision: pixels.singlePrecision, furtherNoData });
    });
    return alone ? { grid, bands } : partOf({ grid, bands }, part);
  } catch (error) {
    throw asDamage(error, "invalid-raster", name);
  }
}

function textOf(image: TiffDirectory, tag: number): string {
  return new TextDecoder().decode(image.bytes(tag));
}

function placementOf(image: TiffDirectory, keys: GeoKeys, { name, world }: ReadContext): Placement {
  const [scale, tie, matrix] = [TAG.pixelScale, TAG.tiePoints, TAG.transformation].map(image.numbers);
  let placement: Placement;
  if (scale.length >= 2 && tie.length >= 6) {
    // As GDAL does, ignore the sign of the y scale: files that give it wrongly far outnumber south-up ones.
    const [stepX, stepY] = [scale[0], -Math.abs(scale[1])];
    placement = { x: tie[3] - tie[0] * stepX, y: tie[4] - tie[1] * stepY, stepX, stepY };
  } else if (matrix.length === 16) {
    placement = affinePlacement(
      [3, 0, 1, 7, 4, 5].map((entry) => matrix[entry]),
      name,
    );
  } else if (world !== undefined) {
    return readWorldFile(world, name);
  } else {
    const cause =
      tie.length > 6
        ? "is placed by control points only. Make it north-up with gdalwarp"
        : "is a plain TIFF that does not say where it lies. Export it as a GeoTIFF, or put its .tfw beside it";
    throw new AnisofieldError("unsupported-raster", `${name} ${cause}.`);
  }
  return keys.get(GEO_KEY.rasterType) === PIXEL_IS_POINT ? fromCentre(placement) : placement;
}

function hasAlpha(image: TiffDirectory): boolean {
  return image.numbers(TAG.samplesPerPixel)[0] > 1 && image.numbers(TAG.extraSamples).at(-1) === ALPHA_SAMPLE;
}

function isMask(image: TiffDirectory): boolean {
  return image.numbers(TAG.subfileType)[0] === MASK_IMAGE;
}

/** From an alpha band, which is taken out of the pixels, an internal mask or a .msk. */
async function masksOf(
  pixels: Pixels,
  image: TiffDirectory,
  others: TiffDirectory[],
  { name, mask }: ReadContext,
): Promise<Band["values"][] | undefined> {
  const alpha = hasAlpha(image) ? pixels.bands.splice(-1) : undefined;
  const inner = others.find(isMask);
  if (inner && hasSize(inner, pixels)) return (await readPixels(inner, 0, name)).bands;
  return mask ? readMaskFile(mask, pixels, name) : alpha;
}

function hasSize(image: TiffDirectory, { columns, rows }: { columns: number; rows: number }): boolean {
  return image.numbers(TAG.width)[0] === columns && image.numbers(TAG.height)[0] === rows;
}

/** A .msk is a TIFF of the raster's size, with one band for all of the raster's or one for each. */
export async function readMaskFile(
  bytes: Uint8Array,
  size: { columns: number; rows: number },
  name: string,
): Promise<Band["values"][]> {
  const what = `The .msk beside ${name}`;
  try {
    if (!isTiff(bytes)) throw new Error("it is not a TIFF");
    const [image] = tiffDirectories(bytes);
    if (!hasSize(image, size)) throw new Error("its size is not the raster's");
    return (await readPixels(image, 0, what)).bands;
  } catch (error) {
    throw asDamage(error, "invalid-raster", what);
  }
}
