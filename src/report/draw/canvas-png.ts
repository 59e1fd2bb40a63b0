import { crc32 } from "../../numeric/crc32.js";
import type { Canvas } from "./canvas.js";

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
/** Eight bits a channel; red, green and blue; the only compression and filter methods; not interlaced. */
const FORMAT = [8, 2, 0, 0, 0];

/** The platform's own deflate is several times faster than a library's, which would take most of a map's time. */
export async function encodePng({ width, height, pixels }: Canvas): Promise<Uint8Array> {
  // Each row starts with its filter, 0 for none.
  const rows = new Uint8Array(height * (3 * width + 1));
  for (let y = 0; y < height; y++)
    rows.set(pixels.subarray(3 * width * y, 3 * width * (y + 1)), y * (3 * width + 1) + 1);
  const header = Uint8Array.of(...bigEndian(width), ...bigEndian(height), ...FORMAT);
  const chunks = [chunk("IHDR", header), ...(await deflate(rows)).map((part) => chunk("IDAT", part)), chunk("IEND")];
  const file = new Uint8Array(chunks.reduce((length, bytes) => length + bytes.length, SIGNATURE.length));
  let at = 0;
  for (const bytes of [SIGNATURE, ...chunks]) {
    file.set(bytes, at);
    at += bytes.length;
  }
  return file;
}

async function deflate(bytes: Uint8Array<ArrayBuffer>): Promise<Uint8Array[]> {
  const { readable, writable } = new CompressionStream("deflate");
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const parts: Uint8Array[] = [];
  const readAll = async (): Promise<void> => {
    for (let next = await reader.read(); !next.done; next = await reader.read()) parts.push(next.value);
  };
  await Promise.all([writer.write(bytes), writer.close(), readAll()]);
  return parts;
}

function chunk(type: string, data: Uint8Array = new Uint8Array()): Uint8Array {
  const bytes = new Uint8Array(data.length + 12);
  bytes.set([...bigEndian(data.length), ...new TextEncoder().encode(type)]);
  bytes.set(data, 8);
  bytes.set(bigEndian(crc32(bytes.subarray(4, -4))), data.length + 8);
  return bytes;
}

function bigEndian(value: number): number[] {
  return [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);
}
