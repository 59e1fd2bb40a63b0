// Typed arrays are taken to be little-endian, as WebAssembly makes them.

type Samples = ArrayLike<number | bigint>;
type SampleArray = new (buffer: ArrayBufferLike, offset: number, length: number) => Samples;

/** By the SampleFormat tag (unsigned, signed, floating) and the number of bits. */
const SAMPLE_ARRAYS: Record<number, Record<number, SampleArray | undefined> | undefined> = {
  1: { 8: Uint8Array, 16: Uint16Array, 32: Uint32Array, 64: BigUint64Array },
  2: { 8: Int8Array, 16: Int16Array, 32: Int32Array, 64: BigInt64Array },
  3: { 32: Float32Array, 64: Float64Array },
};

/** Null for unsigned samples that are packed bit by bit, and undefined for samples that are not read. */
export function sampleArray(format: number, bits: number): SampleArray | null | undefined {
  // Writers disagree on the order of a 24-bit sample's bytes.
  const isPacked = format === 1 && Number.isInteger(bits) && bits >= 1 && bits < 32 && bits !== 24;
  return SAMPLE_ARRAYS[format]?.[bits] ?? (isPacked ? null : undefined);
}

export interface SampleLayout {
  array: SampleArray | null;
  bits: number;
  /** Samples in a pixel of one strip or tile, and in one of its rows. */
  perPixel: number;
  perRow: number;
  predictor: number;
  littleEndian: boolean;
}

const [HORIZONTAL_PREDICTOR, FLOATING_PREDICTOR] = [2, 3];

export function rowBytes({ perRow, bits }: SampleLayout): number {
  return Math.ceil((perRow * bits) / 8);
}

/** The numbers in whole rows of an unpacked strip or tile, which is changed in place. */
export function decodeSamples(block: Uint8Array, layout: SampleLayout): Samples {
  if (!layout.array) return spreadBits(block, layout);
  const size = layout.bits / 8;
  const length = rowBytes(layout);
  for (let start = 0; start < block.length; start += length) {
    const row = block.subarray(start, start + length);
    if (layout.predictor === FLOATING_PREDICTOR) gatherBytePlanes(row, size, layout.perPixel);
    else if (!layout.littleEndian) for (let i = 0; i < length; i += size) row.subarray(i, i + size).reverse();
    if (layout.predictor === HORIZONTAL_PREDICTOR) accumulate(row, size, layout.perPixel);
  }
  return new layout.array(block.buffer, block.byteOffset, block.length / size);
}

/** Adds to each `size`-byte integer the one a pixel before it. */
function accumulate(row: Uint8Array, size: number, perPixel: number): void {
  const back = size * perPixel;
  for (let sample = back; sample < row.length; sample += size) {
    for (let i = sample, carry = 0; i < sample + size; i++) {
      carry = (carry >> 8) + row[i] + row[i - back];
      row[i] = carry;
    }
  }
}

/** The floating-point predictor stores differences of all first bytes, then of all second bytes, and so on. */
function gatherBytePlanes(row: Uint8Array, size: number, perPixel: number): void {
  const planes = row.slice();
  accumulate(planes, 1, perPixel);
  const count = row.length / size;
  for (let plane = 0; plane < size; plane++) {
    for (let i = 0; i < count; i++) row[i * size + size - 1 - plane] = planes[plane * count + i];
  }
}

/** The highest bit comes first, and each row starts a new byte. */
function spreadBits(block: Uint8Array, layout: SampleLayout): Uint8Array | Uint32Array {
  const { bits, perRow } = layout;
  const length = rowBytes(layout);
  const samples = new (bits < 8 ? Uint8Array : Uint32Array)((block.length / length) * perRow);
  for (let start = 0, i = 0; start < block.length; start += length) {
    for (let column = 0, at = start, held = 0, count = 0; column < perRow; column++) {
      for (; count < bits; count += 8) held = 256 * held + block[at++];
      count -= bits;
      samples[i++] = Math.floor(held / (1 << count));
      held %= 1 << count;
    }
  }
  return samples;
}
