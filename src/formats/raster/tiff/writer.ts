import { AnisofieldError } from "../../../base/errors.js";
import { joinBytes, toBytes, viewOf } from "../../../bytes/bytes.js";
import type { Grid, Raster } from "../../../geo/grid.js";
import { float32Bytes, noDataFor } from "../no-data.js";
import { FIELD_TYPE, TAG } from "./directory.js";
import { formatBandMetadata } from "./gdal-metadata.js";
import { packGeoKeys } from "./geokeys.js";
import { geoKeysFromCrs } from "./geokeys-from-crs.js";

interface Field {
  tag: number;
  type: number;
  data: Uint8Array | Uint16Array | Uint32Array | Float64Array;
}

const HEADER_BYTES = 8;
const STRIP_BYTES = 2 ** 16;
/** Offsets have 32 bits, and the tags follow the pixels. */
const MOST_PIXEL_BYTES = 2 ** 32 - 2 ** 24;
const [UNCOMPRESSED, BLACK_IS_ZERO, BY_BAND, FLOATING] = [1, 1, 2, 3];

const shorts = (tag: number, values: number[]): Field => ({
  tag,
  type: FIELD_TYPE.short,
  data: Uint16Array.from(values),
});
const longs = (tag: number, values: number[]): Field => ({
  tag,
  type: FIELD_TYPE.long,
  data: Uint32Array.from(values),
});
const doubles = (tag: number, values: number[]): Field => ({
  tag,
  type: FIELD_TYPE.double,
  data: Float64Array.from(values),
});
const text = (tag: number, value: string): Field => ({
  tag,
  type: FIELD_TYPE.text,
  data: toBytes(value && `${value}\0`),
});

/** A little-endian Float32 GeoTIFF in pieces: the header, each band's pixels, and the tags. */
export async function* geoTiffChunks({ grid, bands }: Raster): AsyncGenerator<Uint8Array> {
  const pixelBytes = 4 * grid.columns * grid.rows * bands.length;
  if (pixelBytes > MOST_PIXEL_BYTES) {
    throw new AnisofieldError("too-large", "A GeoTIFF holds at most 4 GiB. Use larger cells, or write NetCDF (.nc).");
  }
  const noData = noDataFor(bands);
  const fields = [
    ...imageFields(grid, bands.length),
    ...(await placementFields(grid)),
    text(TAG.gdalMetadata, formatBandMetadata(bands)),
    text(TAG.gdalNoData, String(noData)),
  ].filter(({ data }) => data.length > 0);
  const header = Uint8Array.of(0x49, 0x49, 42, 0, 0, 0, 0, 0);
  viewOf(header).setUint32(4, HEADER_BYTES + pixelBytes, true);
  yield header;
  for (const { values } of bands) yield float32Bytes(values, noData, true);
  yield directoryBytes(fields, HEADER_BYTES + pixelBytes);
}

function imageFields({ columns, rows }: Grid, bandCount: number): Field[] {
  const rowsPerStrip = Math.min(rows, Math.ceil(STRIP_BYTES / (4 * columns)));
  const offsets: number[] = [];
  const lengths: number[] = [];
  for (let band = 0; band < bandCount; band++) {
    for (let row = 0; row < rows; row += rowsPerStrip) {
      offsets.push(HEADER_BYTES + 4 * columns * (band * rows + row));
      lengths.push(4 * columns * Math.min(rowsPerStrip, rows - row));
    }
  }
  return [
    longs(TAG.width, [columns]),
    longs(TAG.height, [rows]),
    shorts(TAG.bitsPerSample, Array(bandCount).fill(32)),
    shorts(TAG.compression, [UNCOMPRESSED]),
    shorts(TAG.photometric, [BLACK_IS_ZERO]),
    longs(TAG.stripOffsets, offsets),
    shorts(TAG.samplesPerPixel, [bandCount]),
    longs(TAG.rowsPerStrip, [rowsPerStrip]),
    longs(TAG.stripByteCounts, lengths),
    shorts(TAG.planarConfiguration, bandCount > 1 ? [BY_BAND] : []),
    shorts(TAG.extraSamples, Array(bandCount - 1).fill(0)),
    shorts(TAG.sampleFormat, Array(bandCount).fill(FLOATING)),
  ];
}

async function placementFields(grid: Grid): Promise<Field[]> {
  const placement = [
    doubles(TAG.pixelScale, [grid.cellWidth, grid.cellHeight, 0]),
    doubles(TAG.tiePoints, [0, 0, 0, grid.west, grid.north, 0]),
  ];
  if (grid.crs === null) return placement;
  const keys = packGeoKeys(await geoKeysFromCrs(grid.crs));
  return [
    ...placement,
    shorts(TAG.geoKeys, keys.entries),
    doubles(TAG.geoDoubles, keys.doubles),
    text(TAG.geoText, keys.text),
  ];
}

/** The fields, which must be in the order of their tags, and after them the values that do not fit in four bytes. */
function directoryBytes(fields: Field[], start: number): Uint8Array {
  const directory = new Uint8Array(2 + 12 * fields.length + 4);
  const view = viewOf(directory);
  const chunks: Uint8Array[] = [directory];
  let next = start + directory.length;
  view.setUint16(0, fields.length, true);
  fields.forEach(({ tag, type, data }, index) => {
    const at = 2 + 12 * index;
    const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    view.setUint16(at, tag, true);
    view.setUint16(at + 2, type, true);
    view.setUint32(at + 4, data.length, true);
    if (bytes.length <= 4) {
      directory.set(bytes, at + 8);
    } else {
      view.setUint32(at + 8, next, true);
      chunks.push(bytes, new Uint8Array(bytes.length % 2));
      next += bytes.length + (bytes.length % 2);
    }
  });
  return joinBytes(chunks);
}
