import { AnisofieldError } from "../../../base/errors.js";
import { type RasterPart, wholeWindow } from "../../../geo/raster-series.js";
import { refuseLargeRaster } from "../../../geo/raster-size.js";
import { unpackerFor } from "./compression.js";
import { TAG, type TiffDirectory } from "./directory.js";
import { decodeSamples, rowBytes, type SampleLayout, sampleArray } from "./samples.js";

export interface Pixels {
  columns: number;
  rows: number;
  /** In the file's order of rows. Strips and tiles that the file leaves out hold the `blank` value. */
  bands: (Float32Array | Float64Array)[];
  singlePrecision: boolean;
}

interface Blocks {
  width: number;
  height: number;
  across: number;
  down: number;
  planes: number;
  offsets: Float64Array;
  lengths: Float64Array;
}

const MOST_BANDS = 10_000;
/** Tiles may overhang a small image by this many samples in all. */
const OVERHANG = 2 ** 24;

/** With a `part`, the bands hold only that, and other strips and tiles are not read. */
export async function readPixels(
  image: TiffDirectory,
  blank: number,
  name: string,
  part?: RasterPart,
): Promise<Pixels> {
  const [columns, rows] = [TAG.width, TAG.height].map((tag) => image.numbers(tag)[0]);
  const bandCount = image.numbers(TAG.samplesPerPixel)[0] ?? 1;
  if (![columns, rows, bandCount].every(isCount) || bandCount > MOST_BANDS) throw new Error("its size is damaged");
  const { first = 0, count = bandCount, window = wholeWindow({ columns, rows }) } = part ?? {};
  const last = Math.min(first + count, bandCount);
  refuseLargeRaster(name, window.columns, window.rows, last - first);
  const blocks = listBlocks(image, columns, rows, bandCount);
  const layout = sampleLayout(image, blocks.width, bandCount / blocks.planes, name);
  const unpack = await unpackerFor(image.numbers(TAG.compression)[0] ?? 1, name);
  const singlePrecision = layout.array === Float32Array;
  const Values = singlePrecision || layout.bits <= 16 ? Float32Array : Float64Array;
  const bands = Array.from({ length: last - first }, () => new Values(window.columns * window.rows).fill(blank));
  blocks.offsets.forEach((offset, index) => {
    if (blocks.lengths[index] === 0) return;
    const left = (index % blocks.across) * blocks.width;
    const top = (Math.floor(index / blocks.across) % blocks.down) * blocks.height;
    const plane = Math.floor(index / (blocks.across * blocks.down));
    const [width, height] = [Math.min(blocks.width, columns - left), Math.min(blocks.height, rows - top)];
    const [west, east] = [Math.max(left, window.left), Math.min(left + width, window.left + window.columns)];
    const [north, south] = [Math.max(top, window.top), Math.min(top + height, window.top + window.rows)];
    const [fromBand, toBand] = [Math.max(plane, first), Math.min(plane + layout.perPixel, last)];
    if (west >= east || north >= south || fromBand >= toBand) return;
    refuseLargeRaster(`A strip or tile of ${name}`, width, height, layout.perPixel);
    const block = unpack(image.file.subarray(offset, offset + blocks.lengths[index]), blocks.height * rowBytes(layout));
    if (block.length < height * rowBytes(layout)) throw new Error(`its data stop short near row ${top + 1}`);
    const samples = decodeSamples(block.subarray(0, height * rowBytes(layout)), layout);
    for (let band = fromBand; band < toBand; band++) {
      const values = bands[band - first];
      for (let row = north; row < south; row++) {
        const from = (row - top) * layout.perRow + (west - left) * layout.perPixel + band - plane;
        const to = (row - window.top) * window.columns + west - window.left;
        for (let i = 0; i < east - west; i++) values[to + i] = Number(samples[from + i * layout.perPixel]);
      }
    }
  });
  return { columns, rows, bands, singlePrecision };
}

function isCount(value: number): boolean {
  return Number.isInteger(value) && value > 0;
}

function listBlocks(image: TiffDirectory, columns: number, rows: number, bandCount: number): Blocks {
  const tiled = image.numbers(TAG.tileWidth).length > 0;
  const width = tiled ? image.numbers(TAG.tileWidth)[0] : columns;
  const height = tiled ? image.numbers(TAG.tileHeight)[0] : Math.min(rows, image.numbers(TAG.rowsPerStrip)[0] || rows);
  const [across, down] = [Math.ceil(columns / width), Math.ceil(rows / height)];
  const planes = image.numbers(TAG.planarConfiguration)[0] === 2 ? bandCount : 1;
  const offsets = image.numbers(tiled ? TAG.tileOffsets : TAG.stripOffsets);
  const lengths = image.numbers(tiled ? TAG.tileByteCounts : TAG.stripByteCounts);
  const listed = offsets.length === across * down * planes && lengths.length === offsets.length;
  const snug = across * width * down * height <= 4 * columns * rows + OVERHANG / Math.sqrt(bandCount);
  if (!(isCount(width) && isCount(height) && listed && snug)) throw new Error("its list of strips or tiles is damaged");
  if (offsets.some((offset, index) => offset + lengths[index] > image.file.length)) throw new Error("it is cut short");
  return { width, height, across, down, planes, offsets, lengths };
}

function sampleLayout(image: TiffDirectory, width: number, perPixel: number, name: string): SampleLayout {
  const sizes = image.numbers(TAG.bitsPerSample);
  const bits = sizes[0] ?? 1;
  const format = image.numbers(TAG.sampleFormat)[0] ?? 1;
  const array = sampleArray(format, bits);
  if (array === undefined || sizes.some((size) => size !== bits)) {
    throw new AnisofieldError(
      "unsupported-raster",
      `${name} holds ${bits}-bit samples of format ${format}, which are not supported. ` +
        "Convert it with gdal_translate -ot Float32.",
    );
  }
  const predictor = image.numbers(TAG.predictor)[0] ?? 1;
  return { array, bits, perPixel, perRow: width * perPixel, predictor, littleEndian: image.littleEndian };
}
