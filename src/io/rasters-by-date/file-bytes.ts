import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { ByteSource } from "../../bytes/bytes.js";
import { asDamage } from "../../bytes/damage.js";
import { fileError } from "../files.js";

/** Lends a raster's file to a reader, which then reads only the parts that it asks for. */
export async function withRasterFile<Result>(
  path: string,
  use: (file: ByteSource) => Promise<Result> | Result,
): Promise<Result> {
  let handle: number | undefined;
  try {
    const opened = openSync(path, "r");
    handle = opened;
    const length = fstatSync(opened).size;
    const subarray = (start: number, end: number): Uint8Array => {
      const bytes = new Uint8Array(Math.max(Math.min(end, length) - start, 0));
      return bytes.subarray(0, readSync(opened, bytes, 0, bytes.length, start));
    };
    return await use({ length, subarray });
  } catch (error) {
    throw asDamage(fileError(error, "read", `the raster ${path}`), "invalid-raster", path);
  } finally {
    if (handle !== undefined) closeSync(handle);
  }
}
