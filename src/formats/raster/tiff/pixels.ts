import { AnisofieldError } from "../../../base/errors.js";
import { refuseLargeRaster } from "../checks.js";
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

export async function readPixels(image: TiffDirectory, blank: number, name: string): Promise<Pixels> {
  const [columns, rows] = [TAG.width, TAG.height].map((tag) => image.numbers(tag)[0]);
  const bandCount = image.numbers(TAG.samplesPerPixel)[0] ?? 1;
  if (![columns, rows, bandCount].every(isCount) || bandCount > MOST_BANDS) throw new Error("its size is damaged");
  refuseLargeRaster(name, columns, rows, bandCount);
  const blocks = listBlocks(image, columns, rows, bandCount);
  const layout = sampleLayout(image, blocks.width, bandCount / blocks.planes, name);
  const unpack = await unpackerFor(image.numbers(TAG.compression)[0] ?? 1, name);
  const singlePrecision = layout.array === Float32Array;
  const Values = singlePrecision || layout.bits <= 16 ? Float32Array : Float64Array;
  const bands = Array.from({ length: bandCount }, () => new Values(columns * rows).fill(blank));
  blocks.offsets.forEach((offset, index) => {
    if (blocks.lengths[index] === 0) return;
    const left = (index % blocks.across) * blocks.width;
    const top = (Math.floor(index / blocks.across) % blocks.down) * blocks.height;
    const plane = Math.floor(index / (blocks.across * blocks.down));
    const [width, height] = [Math.min(blocks.width, columns - left), Math.min(blocks.height, rows - top)];
    const block = unpack(image.file.subarray(offset, offset + blocks.lengths[index]), blocks.height * rowBytes(layout));
    if (block.length < height * rowBytes(layout)) throw new Error(`its data stop short near row ${top + 1}`);
    const samples = decodeSamples(block.subarray(0, height * rowBytes(layout)), layout);
    for (let sample = 0; sample < layout.perPixel; sample++) {
      const band = bands[plane + sample];
      for (let row = 0; row < height; row++) {
        const [from, to] = [row * layout.perRow + sample, (top + row) * columns + left];
        for (let i = 0; i < width; i++) band[to + i] = Number(samples[from + i * layout.perPixel]);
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
