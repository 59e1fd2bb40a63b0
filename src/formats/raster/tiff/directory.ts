import { type ByteSource, viewOf } from "../../../bytes/bytes.js";

export const TAG = {
  subfileType: 254,
  width: 256,
  height: 257,
  bitsPerSample: 258,
  compression: 259,
  photometric: 262,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  planarConfiguration: 284,
  predictor: 317,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileByteCounts: 325,
  extraSamples: 338,
  sampleFormat: 339,
  pixelScale: 33550,
  tiePoints: 33922,
  transformation: 34264,
  geoKeys: 34735,
  geoDoubles: 34736,
  geoText: 34737,
  gdalMetadata: 42112,
  gdalNoData: 42113,
} as const;

export const FIELD_TYPE = { text: 2, short: 3, long: 4, double: 12, long8: 16 } as const;

type ReadNumber = (view: DataView, at: number, littleEndian: boolean) => number;

const NUMBER_TYPES: Record<number, { size: number; read: ReadNumber }> = {
  [FIELD_TYPE.short]: { size: 2, read: (view, at, little) => view.getUint16(at, little) },
  [FIELD_TYPE.long]: { size: 4, read: (view, at, little) => view.getUint32(at, little) },
  [FIELD_TYPE.double]: { size: 8, read: (view, at, little) => view.getFloat64(at, little) },
  [FIELD_TYPE.long8]: { size: 8, read: (view, at, little) => Number(view.getBigUint64(at, little)) },
};
const MOST_DIRECTORIES = 64;
const MOST_FIELDS = 1000;

/** The tags of one image in a TIFF. Absent tags are empty. */
export interface TiffDirectory {
  file: ByteSource;
  littleEndian: boolean;
  numbers(tag: number): Float64Array;
  /** The bytes of a text tag. */
  bytes(tag: number): Uint8Array;
}

export function isTiff(bytes: Uint8Array): boolean {
  if (bytes.length < 8 || bytes[0] !== bytes[1] || (bytes[0] !== 0x49 && bytes[0] !== 0x4d)) return false;
  return [42, 43].includes(viewOf(bytes).getUint16(2, bytes[0] === 0x49));
}

/** The images of a TIFF or BigTIFF, the main one first. */
export function* tiffDirectories(file: ByteSource): Generator<TiffDirectory> {
  const littleEndian = file.subarray(0, 1)[0] === 0x49;
  const short = NUMBER_TYPES[FIELD_TYPE.short];
  const read = (type: typeof short, at: number): number =>
    type.read(viewOf(file.subarray(at, at + type.size)), 0, littleEndian);
  const big = read(short, 2) === 43;
  const word = NUMBER_TYPES[big ? FIELD_TYPE.long8 : FIELD_TYPE.long];
  const counter = big ? word : short;
  let at = read(word, word.size);
  for (let index = 0; at !== 0 && index < MOST_DIRECTORIES; index++) {
    const fieldCount = read(counter, at);
    if (fieldCount > MOST_FIELDS) throw new Error("its list of tags is damaged");
    const fields = new Map<number, Field>();
    at += counter.size;
    for (let i = 0; i < fieldCount; i++, at += 4 + 2 * word.size) {
      const type = read(short, at + 2);
      const length = read(word, at + 4) * (NUMBER_TYPES[type]?.size ?? 1);
      const inline = at + 4 + word.size;
      const start = length <= word.size ? inline : read(word, inline);
      fields.set(read(short, at), { type, start, length });
    }
    yield directoryOf(file, littleEndian, fields);
    at = read(word, at);
  }
}

interface Field {
  type: number;
  start: number;
  length: number;
}

function directoryOf(file: ByteSource, littleEndian: boolean, fields: Map<number, Field>): TiffDirectory {
  const bytes = (tag: number): Uint8Array => {
    const { start, length } = fields.get(tag) ?? { start: 0, length: 0 };
    if (start + length > file.length) throw new Error("it is cut short");
    return file.subarray(start, start + length);
  };
  const numbers = (tag: number): Float64Array => {
    const { size, read } = NUMBER_TYPES[fields.get(tag)?.type ?? FIELD_TYPE.short];
    const view = viewOf(bytes(tag));
    return new Float64Array(view.byteLength / size).map((_, i) => read(view, i * size, littleEndian));
  };
  return { file, littleEndian, numbers, bytes };
}
