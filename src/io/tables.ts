import { type FileHandle, open } from "node:fs/promises";
import type { Chunks } from "../table/read/chunks.js";
import { type ReadTableOptions, readTableChunks } from "../table/read/read-table.js";
import type { Table } from "../table/table.js";
import { fileError } from "./files.js";

const CHUNK_BYTES = 1 << 18;

async function* chunksOf(file: FileHandle): Chunks {
  for (;;) {
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(CHUNK_BYTES), 0, CHUNK_BYTES, null);
    if (bytesRead === 0) return;
    yield buffer.subarray(0, bytesRead);
  }
}

/** Node's own zlib starts sooner than its web streams, and unpacks on another thread while we parse. */
async function* nodeGunzip(packed: Chunks): Chunks {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream")]);
  // A failure reaches the caller through the stream that is returned.
  yield* pipeline(packed, createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined);
}

/** Reads a table from a file or a pipe, without holding delimited text whole. */
export async function readTableFile(path: string, options: ReadTableOptions = {}): Promise<Table> {
  let file: FileHandle | undefined;
  try {
    file = await open(path);
    return await readTableChunks(chunksOf(file), { ...options, name: options.name ?? path }, nodeGunzip);
  } catch (error) {
    throw fileError(error, "read", `the table ${path}`);
  } finally {
    await file?.close();
  }
}
