import { AnisofieldError } from "../../base/errors.js";
import { joinBytes } from "../../bytes/bytes.js";

export type Chunks = AsyncIterable<Uint8Array>;
export type Gunzip = (packed: Chunks) => Chunks;

const HEAD_BYTES = 1024;
/** Past its first 32 MiB a gzip file may unpack to this many times its size. Tables reach about 30, bombs 1,000. */
const GZIP_LIMITS = { freeBytes: 2 ** 25, ratio: 200 };

export async function* slices(bytes: Uint8Array, size = 1 << 18): Chunks {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** The first kilobyte or more, and all the chunks, those included. */
export async function peek(source: Chunks): Promise<{ head: Uint8Array; chunks: Chunks }> {
  const iterator = source[Symbol.asyncIterator]();
  let head: Uint8Array = new Uint8Array(0);
  while (head.length < HEAD_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    head = head.length > 0 ? joinBytes([head, next.value]) : next.value;
  }
  async function* chunks(): Chunks {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head, chunks: chunks() };
}

export async function* upTo(chunks: Chunks, limit: number, name: string): Chunks {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) {
      throw new AnisofieldError(
        "table-too-large",
        `${name} holds more than ${limit / 2 ** 20} MiB, the limit for its format. Split it.`,
      );
    }
    yield chunk;
  }
}

/** Feeds small pieces, since the platform unpacks each whole. */
export async function* webGunzip(packed: Chunks): Chunks {
  const { readable, writable } = new DecompressionStream("gzip");
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const feed = async (): Promise<void> => {
    for await (const chunk of packed) {
      for await (const piece of slices(chunk, 1 << 14)) await writer.write(piece.slice());
    }
    await writer.close();
  };
  // The reader meets the same failure.
  feed().catch(() => undefined);
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    reader.cancel().catch(() => undefined);
  }
}

export async function* gunzipBounded(packed: Chunks, gunzip: Gunzip, name: string): Chunks {
  let allowed = GZIP_LIMITS.freeBytes;
  async function* counted(): Chunks {
    for await (const chunk of packed) {
      for await (const piece of slices(chunk, 1 << 16)) {
        allowed += GZIP_LIMITS.ratio * piece.length;
        yield piece;
      }
    }
  }
  try {
    for await (const chunk of gunzip(counted())) {
      allowed -= chunk.length;
      if (allowed < 0) {
        const message = `${name} unpacks to more than ${GZIP_LIMITS.ratio} times its size, which is the limit. If it is a table, unpack it first.`;
        throw new AnisofieldError("table-too-large", message);
      }
      yield chunk;
    }
  } catch (error) {
    if (error instanceof AnisofieldError) throw error;
    throw new AnisofieldError(
      "invalid-gzip",
      `${name} cannot be unpacked: it is cut short or damaged. Download or pack it again.`,
    );
  }
}
