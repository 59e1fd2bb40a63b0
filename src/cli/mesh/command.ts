import type { Command } from "commander";
import { withCoordinateFlags } from "../fit/command.js";
import { toNumber, withCommonFlags } from "../flags.js";
import { inTerminal } from "../terminal.js";
import type { MeshFlags } from "./flags.js";

export function registerMesh(program: Command): void {
  const command = program
    .command("mesh")
    .description("triangulate stations or a region")
    .argument("<FILE>", "a table of points, or polygons as GeoJSON or a shapefile");
  withCoordinateFlags(command)
    .option("--boundary <FILE>", "a region to mesh together with the points")
    .option("--edge <LEN>", "the edge length inside (default: a fortieth of the diameter)", toNumber)
    .option("--buffer <LEN>", "the width of the coarse outer band (default: a third of the diameter)", toNumber)
    .option("--outer-edge <LEN>", "the longest edge in that band", toNumber)
    .option("--vertex-at-points", "put a vertex on every point")
    .option("--out <DIR>", "write mesh-vertices.csv and mesh-triangles.csv here, or give a .geojson file");
  withCommonFlags(command).action(async (file: string, flags: MeshFlags) => {
    const { runMesh } = await import("./run.js");
    await inTerminal(flags, (terminal) => runMesh(file, flags, terminal));
  });
}
