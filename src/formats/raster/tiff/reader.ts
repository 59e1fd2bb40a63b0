import { AnisofieldError } from "../../../base/errors.js";
import { asDamage } from "../../../bytes/damage.js";
import type { Band, Grid, Raster } from "../../../geo/grid.js";
import { isSoundGrid } from "../checks.js";
import { TAG, type TiffDirectory, tiffDirectories } from "./directory.js";
import { parseBandMetadata } from "./gdal-metadata.js";
import { GEO_KEY, type GeoKeys, PIXEL_IS_POINT, readGeoKeys } from "./geokeys.js";
import { crsFromGeoKeys } from "./geokeys-to-crs.js";
import { type Pixels, readPixels } from "./pixels.js";

/** The outer corner of the first pixel, and the steps to the next column and row. */
interface Placement {
  x: number;
  y: number;
  stepX: number;
  stepY: number;
}

const MASK_IMAGE = 4;
const ALPHA_SAMPLE = 2;

/** `crs` replaces the file's own system. */
export async function readGeoTiff(bytes: Uint8Array, name: string, crs?: string): Promise<Raster> {
  try {
    const [image, ...others] = tiffDirectories(bytes);
    const keys = readGeoKeys(image);
    const placement = placementOf(image, keys, name);
    const noData = Number.parseFloat(textOf(image, TAG.gdalNoData));
    // Tiles left out of a sparse file are no data, or zero where the file has no such value.
    const pixels = await readPixels(image, textOf(image, TAG.gdalNoData) ? Number.NaN : 0, name);
    await applyMask(pixels, image, others, name);
    const grid = { ...northUpGrid(placement, pixels), crs: crs ?? (await crsFromGeoKeys(keys, name)) };
    if (!isSoundGrid(grid)) throw new Error("its corner or cell size is damaged");
    for (const values of pixels.bands) turnNorthUp(values, pixels.columns, placement);
    return { grid, bands: physicalBands(pixels, noData, textOf(image, TAG.gdalMetadata)) };
  } catch (error) {
    throw asDamage(error, "invalid-raster", name);
  }
}

function textOf(image: TiffDirectory, tag: number): string {
  return new TextDecoder().decode(image.bytes(tag));
}

function placementOf(image: TiffDirectory, keys: GeoKeys, name: string): Placement {
  const [scale, tie, matrix] = [TAG.pixelScale, TAG.tiePoints, TAG.transformation].map(image.numbers);
  const refuse = (cause: string): never => {
    throw new AnisofieldError("unsupported-raster", `${name} ${cause}.`);
  };
  let placement: Placement;
  if (scale.length >= 2 && tie.length >= 6) {
    // As GDAL does, ignore the sign of the y scale: files that give it wrongly far outnumber south-up ones.
    const [stepX, stepY] = [scale[0], -Math.abs(scale[1])];
    placement = { x: tie[3] - tie[0] * stepX, y: tie[4] - tie[1] * stepY, stepX, stepY };
  } else if (matrix.length === 16) {
    if (Math.abs(matrix[1]) + Math.abs(matrix[4]) > 1e-9 * Math.abs(matrix[0])) {
      refuse("is rotated or sheared. Make it north-up with gdalwarp");
    }
    placement = { x: matrix[3], y: matrix[7], stepX: matrix[0], stepY: matrix[5] };
  } else if (tie.length > 6) {
    return refuse("is placed by control points only. Make it north-up with gdalwarp");
  } else {
    return refuse("is a plain TIFF that does not say where it lies. Export it as a GeoTIFF");
  }
  if (keys.get(GEO_KEY.rasterType) !== PIXEL_IS_POINT) return placement;
  return { ...placement, x: placement.x - placement.stepX / 2, y: placement.y - placement.stepY / 2 };
}

function northUpGrid({ x, y, stepX, stepY }: Placement, { columns, rows }: Pixels): Omit<Grid, "crs"> {
  const [west, north] = [Math.min(x, x + columns * stepX), Math.max(y, y + rows * stepY)];
  return { west, north, cellWidth: Math.abs(stepX), cellHeight: Math.abs(stepY), columns, rows };
}

function turnNorthUp(values: Band["values"], columns: number, { stepX, stepY }: Placement): void {
  // Reversing everything flips both axes.
  if (stepY > 0) values.reverse();
  if (stepY > 0 === stepX < 0) return;
  for (let start = 0; start < values.length; start += columns) values.subarray(start, start + columns).reverse();
}

/** Blanks the cells that an alpha band or an internal mask hides. */
async function applyMask(pixels: Pixels, image: TiffDirectory, others: TiffDirectory[], name: string): Promise<void> {
  const inner = others.find((other) => other.numbers(TAG.subfileType)[0] === MASK_IMAGE);
  const hasAlpha = pixels.bands.length > 1 && image.numbers(TAG.extraSamples).at(-1) === ALPHA_SAMPLE;
  const mask = hasAlpha ? pixels.bands.pop() : inner && (await readPixels(inner, 0, name)).bands[0];
  if (mask?.length !== pixels.columns * pixels.rows) return;
  for (const values of pixels.bands) for (let i = 0; i < mask.length; i++) if (mask[i] === 0) values[i] = Number.NaN;
}

function physicalBands({ bands, singlePrecision }: Pixels, noData: number, xml: string): Band[] {
  const metadata = parseBandMetadata(xml);
  const missing = singlePrecision ? Math.fround(noData) : noData;
  // The lowest Float32 is often written with too few digits to match.
  const lowest = noData < -3.4e38 ? -3.4e38 : -Number.MAX_VALUE;
  return bands.map((stored, band) => {
    const [scale, offset] = [Number(metadata(band, "scale") ?? 1), Number(metadata(band, "offset") ?? 0)];
    if (!Number.isFinite(scale + offset)) throw new Error("its scale or offset is not a number");
    const values = scale === 1 && offset === 0 ? stored : new Float64Array(stored.length);
    for (let i = 0; i < values.length; i++) {
      const value = stored[i];
      values[i] = value === missing || value < lowest || value === Infinity ? Number.NaN : value * scale + offset;
    }
    const unit = metadata(band, "unittype");
    return { name: metadata(band, "description") || `band${band + 1}`, values, ...(unit && { unit }) };
  });
}
