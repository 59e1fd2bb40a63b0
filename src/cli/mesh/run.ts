import { meshOverSphere } from "../../../mesh/build-on-ground.js";
import { onGround } from "../../../mesh/ground.js";
import { buildMesh, meshQuality, meshToGeoJson } from "../../../mesh/index.js";
import { AnisofieldError, type Warning } from "../../base/errors.js";
import { unsupported } from "../../base/option-checks.js";
import { countOf, formatNumber } from "../../base/text.js";
import { toGeoJsonPlaces } from "../../formats/vector/geojson-places.js";
import { areasInInputCoordinates } from "../../geo/areas-in-frame.js";
import { couldBeDegrees } from "../../geo/extent.js";
import { chooseFrame, type Frame, fromModel, regionToModel, toModel } from "../../geo/frame.js";
import { placesOver } from "../../geo/ground.js";
import { boundsOf, joinPoints, type Region, regionPoints } from "../../geo/polygon.js";
import { regionFromGeoJson } from "../../geo/region.js";
import { spreadOf } from "../../geo/spread.js";
import { mostVertices } from "../../inference/mode/auto-mesh.js";
import { refuseOverwritingInputs, writeTogether } from "../../io/files.js";
import { meshPaths, meshTexts } from "../../io/mesh-files.js";
import { readTableFile } from "../../io/tables.js";
import { filledTable } from "../../stations/arrange.js";
import { findIdColumn } from "../../stations/ids.js";
import { locateStations, selectPoints } from "../../stations/locate.js";
import { tooFewPlaces } from "../../stations/network.js";
import { UsableRows } from "../../stations/usable-rows.js";
import { readPolygons } from "../inputs.js";
import type { Terminal } from "../terminal.js";
import type { MeshFlags } from "./flags.js";

/** In input coordinates. */
interface Subject {
  frame: Frame;
  points: Float64Array;
  region: Region;
  warnings: Warning[];
}

const EDGES_PER_DIAMETER = 40;

/** Null unless the file holds polygons. */
async function regionSubject(file: string, flags: MeshFlags): Promise<Subject | null> {
  if (!/\.(?:zip|shp|geojson|json)$/i.test(file)) return null;
  if (/\.(?:zip|shp)$/i.test(file) && (await readTableFile(file).catch(() => null))?.geometry) return null;
  const collection = await readPolygons(file, "the region");
  if (collection.features.every(({ geometry }) => geometry?.type === "Point")) return null;
  const { region, crs, warnings } = regionFromGeoJson(collection);
  const outline = regionPoints(region);
  const frame = await chooseFrame({
    points: outline,
    crs: flags.crs ?? crs ?? undefined,
    namedDegrees: flags.crs === undefined && crs === null && couldBeDegrees(boundsOf(outline)),
  });
  return { frame, points: new Float64Array(0), region, warnings };
}

async function pointsSubject(file: string, flags: MeshFlags): Promise<Subject> {
  const table = filledTable(await readTableFile(file), file);
  const source = { table, idColumn: findIdColumn(table, undefined), warnings: [...table.warnings] };
  const usable = new UsableRows(source);
  const { frame, inputPoints } = await locateStations(source, usable, {
    value: "",
    x: flags.x,
    y: flags.y,
    crs: flags.crs,
    // Of two pairs of coordinates, the one that `fit --mesh` takes.
    preferPlanar: true,
  });
  return { frame, points: selectPoints(inputPoints, usable.rows()), region: [], warnings: source.warnings };
}

async function subjectOf(file: string, flags: MeshFlags): Promise<Subject> {
  const subject = (await regionSubject(file, flags)) ?? (await pointsSubject(file, flags));
  if (flags.boundary === undefined) return subject;
  const { frame, points, region } = subject;
  const boundary = await readPolygons(flags.boundary, "the boundary");
  const { areas, warnings } = await areasInInputCoordinates(
    boundary,
    frame,
    joinPoints([points, regionPoints(region)]),
  );
  return {
    ...subject,
    region: [...region, ...areas.flatMap((area) => area.region)],
    warnings: [...subject.warnings, ...warnings],
  };
}

export async function runMesh(file: string, flags: MeshFlags, terminal: Terminal): Promise<void> {
  const { out } = flags;
  const isGeoJson = /\.geojson$/i.test(out ?? "");
  if (/\.(?:csv|json|asc|tiff?|nc|png)$/i.test(out ?? "")) {
    throw new AnisofieldError("usage", `mesh writes a folder of two CSV files, or a .geojson file, not "${out}".`);
  }
  const files = out === undefined ? [] : isGeoJson ? [out] : meshPaths(out);
  refuseOverwritingInputs(files, [file, flags.boundary ?? file]);
  const subject = await subjectOf(file, flags);
  const { frame } = subject;
  const points = toModel(frame, subject.points);
  const region = regionToModel(frame, subject.region);
  const onSphere = frame.geometry === "sphere";
  if (onSphere && (isGeoJson || flags.vertexAtPoints))
    throw unsupported(
      `--crs sphere and ${isGeoJson ? "a .geojson file" : "--vertex-at-points"}`,
      "Write a folder of the plain closed mesh",
    );
  const covered = joinPoints([points, onSphere ? placesOver(region) : regionPoints(region)]);
  const { span } = spreadOf(frame.geometry, covered);
  if (!(span > 0)) throw tooFewPlaces(1, "");
  const { edge = span / EDGES_PER_DIAMETER, buffer = span / 3, outerEdge, vertexAtPoints } = flags;
  const sizes = { edge, buffer, outerEdge, maxVertices: mostVertices() };
  const mesh = onSphere
    ? { ...meshOverSphere(covered, sizes), warnings: [] }
    : buildMesh({ ...sizes, points, region: region.length > 0 ? region : undefined, vertexAtPoints });

  const placed = { vertices: fromModel(frame, mesh.vertices), triangles: mesh.triangles };
  if (files.length > 0) {
    const texts = isGeoJson
      ? [JSON.stringify(meshToGeoJson({ ...placed, vertices: (await toGeoJsonPlaces(frame.crs))(placed.vertices) }))]
      : meshTexts(placed, frame.kind === "degrees");
    await writeTogether(files.map((path, k) => ({ path, data: texts[k] })));
  }
  const quality = { ...meshQuality(onSphere ? onGround(mesh) : mesh), vertices: mesh.vertices.length / 2 };
  const warnings = [...subject.warnings, ...mesh.warnings];
  if (flags.json) await terminal.printJson({ ...quality, lengthUnit: frame.lengthUnit, files, warnings });
  else {
    const size = `${countOf(quality.vertices, "vertex", "vertices")} and ${countOf(quality.triangles, "triangle")}`;
    const edges = `edges from ${formatNumber(quality.shortestEdge)} to ${formatNumber(quality.longestEdge)} ${frame.lengthUnit}`;
    const written = files.length > 0 ? `Wrote ${files.join(", ")}.\n` : "";
    await terminal.print(
      `${size}; ${edges}; smallest angle ${formatNumber(quality.smallestAngleDegrees)}°.\n${written}`,
    );
  }
  terminal.warn(warnings);
}
