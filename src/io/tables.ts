import { existsSync, statSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { AnisofieldError } from "../base/errors.js";
import { readAnyTable } from "../formats/points/read-table.js";
import type { Chunks } from "../table/read/chunks.js";
import type { ReadTableOptions } from "../table/read/read-table.js";
import type { Table } from "../table/table.js";
import { fileError } from "./files.js";
import { shapefileParts } from "./shapefile-parts.js";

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

/** SQLite keeps the latest changes in a second file while a program has the database open. */
function refuseOpenDatabase(path: string): void {
  const log = `${path}-wal`;
  if (!existsSync(log) || statSync(log).size === 0) return;
  throw new AnisofieldError(
    "cannot-read",
    `The latest changes to ${path} are still in ${log}. Close the program that has it open, or open and close it once.`,
  );
}

/**
 * Reads a table from a file or a pipe, without holding delimited text whole. Any part of a shapefile stands for the
 * whole. With `stationsOnly`, a file of series gives one row for each station.
 */
export async function readTableFile(
  given: string,
  { stationsOnly, ...options }: ReadTableOptions & { stationsOnly?: boolean } = {},
): Promise<Table> {
  const { path, beside } = shapefileParts(given);
  let file: FileHandle | undefined;
  try {
    file = await open(path);
    refuseOpenDatabase(path);
    const surroundings = { gunzip: nodeGunzip, beside, stationsOnly };
    return await readAnyTable(chunksOf(file), { ...options, name: options.name ?? path }, surroundings);
  } catch (error) {
    throw fileError(error, "read", `the table ${path}`);
  } finally {
    await file?.close();
  }
}
