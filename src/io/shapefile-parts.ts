import { existsSync, readFileSync } from "node:fs";
import { fileError } from "./files.js";

/** The file of the same name with another extension, in either case. */
function siblingOf(path: string, extension: string): string | undefined {
  const stem = path.replace(/\.\w+$/, "");
  return [extension, extension.toUpperCase()].map((ending) => `${stem}.${ending}`).find(existsSync);
}

/** The main file, for which any part of a shapefile may stand, and a reader of the parts beside it. */
export function shapefileParts(given: string): { path: string; beside: (extension: string) => Uint8Array | undefined } {
  const path = (/\.(?:shx|dbf|prj)$/i.test(given) && siblingOf(given, "shp")) || given;
  const beside = (extension: string): Uint8Array | undefined => {
    const sibling = siblingOf(path, extension);
    try {
      return sibling === undefined ? undefined : readFileSync(sibling);
    } catch (error) {
      throw fileError(error, "read", sibling ?? path);
    }
  };
  return { path, beside };
}
