import { AnisofieldError } from "../base/errors.js";
import { countOf } from "../base/text.js";
import { crc32 } from "../numeric/crc32.js";
import { viewOf } from "./bytes.js";
import { asDamage } from "./damage.js";
import { inflateUpTo } from "./inflate.js";

export const ZIP_LIMITS = { entries: 10_000, unpackedBytes: 512 * 2 ** 20 } as const;

const END_RECORD = 0x06054b50;
const END_LOCATOR_64 = 0x07064b50;
const DIRECTORY_RECORD = 0x02014b50;
const IN_ZIP64_FIELD = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];

interface Entry {
  path: string;
  encrypted: boolean;
  method: number;
  checksum: number;
  size: number;
  packedSize: number;
  offset: number;
}

/** The files of a zip archive by path, checked against their sizes and checksums. Only the `wanted` are unpacked. */
export function unzipBounded(
  bytes: Uint8Array,
  name: string,
  wanted: (path: string) => boolean = () => true,
): Map<string, Uint8Array> {
  try {
    const entries = listEntries(viewOf(bytes), name).filter(({ path }) => !path.endsWith("/") && wanted(path));
    const size = entries.reduce((total, entry) => total + Math.max(entry.size, entry.packedSize), 0);
    if (size > ZIP_LIMITS.unpackedBytes) {
      throw new AnisofieldError(
        "too-large",
        `${name} unpacks to ${Math.ceil(size / 2 ** 20)} MiB; the limit is ${ZIP_LIMITS.unpackedBytes / 2 ** 20} MiB. ` +
          "Save only the part that is needed.",
      );
    }
    return new Map(entries.map((entry) => [entry.path, unpack(bytes, entry, name)]));
  } catch (error) {
    throw asDamage(error, "invalid-zip", name);
  }
}

function findDirectory(view: DataView): { count: number; start: number } {
  let end = view.byteLength - 22;
  while (view.getUint32(end, true) !== END_RECORD) end--;
  if (end < 20 || view.getUint32(end - 20, true) !== END_LOCATOR_64) {
    return { count: view.getUint16(end + 10, true), start: view.getUint32(end + 16, true) };
  }
  const long = (at: number): number => Number(view.getBigUint64(at, true));
  return { count: long(long(end - 12) + 32), start: long(long(end - 12) + 48) };
}

function listEntries(view: DataView, name: string): Entry[] {
  const { count, start } = findDirectory(view);
  if (count > ZIP_LIMITS.entries) {
    const limit = countOf(ZIP_LIMITS.entries, "file");
    throw new AnisofieldError("too-large", `${name} holds more than ${limit}. Zip only those that are needed.`);
  }
  const entries: Entry[] = [];
  for (let at = start; entries.length < count; ) {
    if (view.getUint32(at, true) !== DIRECTORY_RECORD) throw new Error("its list of files is damaged");
    const [pathLength, extraLength, commentLength] = [28, 30, 32].map((field) => view.getUint16(at + field, true));
    const extra = at + 46 + pathLength;
    const sizes = [24, 20, 42].map((field) => view.getUint32(at + field, true));
    const [size, packedSize, offset] = widen(sizes, view, extra);
    entries.push({
      path: new TextDecoder().decode(new Uint8Array(view.buffer, view.byteOffset + at + 46, pathLength)),
      encrypted: (view.getUint16(at + 8, true) & 1) === 1,
      method: view.getUint16(at + 10, true),
      checksum: view.getUint32(at + 16, true),
      size,
      packedSize,
      offset,
    });
    at = extra + extraLength + commentLength;
  }
  return entries;
}

/** Zip64 moves some of the sizes to the extra field of type 1. */
function widen(sizes: number[], view: DataView, extra: number): number[] {
  if (!sizes.includes(IN_ZIP64_FIELD)) return sizes;
  let at = extra;
  while (view.getUint16(at, true) !== 1) at += 4 + view.getUint16(at + 2, true);
  let used = 0;
  return sizes.map((size) => (size === IN_ZIP64_FIELD ? Number(view.getBigUint64(at + 4 + 8 * used++, true)) : size));
}

function unpack(bytes: Uint8Array, entry: Entry, name: string): Uint8Array {
  if (entry.encrypted || (entry.method !== STORED && entry.method !== DEFLATED)) {
    const cause = entry.encrypted ? "is protected by a password" : `uses compression method ${entry.method}`;
    throw new AnisofieldError("invalid-zip", `${entry.path} in ${name} ${cause}. Unpack it and make a plain zip.`);
  }
  const view = viewOf(bytes);
  const start = entry.offset + 30 + view.getUint16(entry.offset + 26, true) + view.getUint16(entry.offset + 28, true);
  const packed = bytes.subarray(start, start + entry.packedSize);
  const data = entry.method === STORED ? packed : inflateUpTo(packed, entry.size);
  if (data.length !== entry.size || crc32(data) !== entry.checksum) throw new Error(`${entry.path} fails its checksum`);
  return data;
}
