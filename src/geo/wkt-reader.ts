// WKT as a proj string. proj4's own reader puts many systems kilometres out without a word, so only methods and
// parameters that are listed here are taken, and the rest are refused.
import { unknownCrs } from "./coordinate-system.js";
import { codeOfDatum } from "./epsg.js";
import { formatProjString, type ProjTerms } from "./proj-string.js";
import { RADIANS } from "./stereographic.js";
import { addProjection, termOfParameter } from "./wkt-projections.js";
import { childrenOf, epsgCodeIn, findNode, parseWkt, plainName, type WktNode } from "./wkt-tree.js";

const PROJECTED = /^PROJ(?:CS|CRS|ECTEDCRS)$/;
const GEOGRAPHIC = /^(?:BASE)?(?:GEOGCS|GEO[GD]CRS|GEOGRAPHICCRS)$/;
const WEB_MERCATOR = /pseudomercator|webmercator|auxiliarysphere/;
/** The ellipsoid of the Austrian Empire's cadastral grids. */
const ZACH_RADIUS = "6376045";

/** The shift to WGS 84 of a geographic system's code, if it has one and lies on an ellipsoid of this radius. */
type ShiftOf = (code: number, radius: number) => string | undefined;

/** The size of the unit that a node gives itself, in metres or radians. */
function unitOf(node: WktNode | undefined): number | undefined {
  const [unit] = childrenOf(node, /UNIT$/);
  return unit && Number(unit.values[1]);
}

/** WKT 2 may give the unit on each axis. */
function axisUnit(system: WktNode): number | undefined {
  return unitOf(system) ?? unitOf(childrenOf(system, /^AXIS$/)[0]);
}

function inDegrees(value: number, radians = RADIANS): number {
  return Math.abs(radians / RADIANS - 1) < 1e-6 ? value : (value * radians) / RADIANS;
}

/** The seven numbers of a BOUNDCRS, whose scale is a factor and whose rotations may turn the frame. */
function boundShift(tree: WktNode): string | undefined {
  const bound = findNode(tree, /^ABRIDGEDTRANSFORMATION$/);
  const numbers = childrenOf(bound, /^PARAMETER$/).map(({ values }) => Number(values[1]));
  if (numbers.length !== 3 && numbers.length !== 7) return undefined;
  const turn = plainName(findNode(bound, /^METHOD$/)).includes("frame") ? -1 : 1;
  return numbers.map((value, i) => (i < 3 ? value : i < 6 ? turn * value : (value - 1) * 1e6)).join(",");
}

function addDatum(terms: ProjTerms, tree: WktNode, base: WktNode, shiftOf: ShiftOf): void {
  const datum = findNode(base, /DATUM$|^ENSEMBLE$/);
  const ellipsoid = findNode(datum, /^(?:SPHEROID|ELLIPSOID)$/);
  const radius = Number(ellipsoid?.values[1]) * (unitOf(ellipsoid) ?? 1);
  const inverseFlattening = Number(ellipsoid?.values[2]);
  const shift =
    findNode(datum, /^TOWGS84$/)?.values.join(",") ??
    boundShift(tree) ??
    [epsgCodeIn(base), ...[datum, base].map((node) => codeOfDatum(node?.values[0] ?? ""))]
      .map((code) => shiftOf(code ?? 0, radius))
      .find(Boolean);
  if (radius === 6378137 && inverseFlattening === 298.257223563 && !shift) terms.set("datum", "WGS84");
  else terms.set("a", `${radius}`).set(inverseFlattening === 0 ? "b" : "rf", `${inverseFlattening || radius}`);
  if (shift) terms.set("towgs84", shift);
  const [meridian] = childrenOf(base, /^PRIMEM/);
  // WKT 1 should give it in the system's unit of angle, but GDAL and ArcGIS write degrees. Paris is known in both.
  const east = inDegrees(Number(meridian?.values[1] ?? 0), unitOf(meridian));
  if (east !== 0) terms.set("pm", `${Math.abs(east - 2.5969213) < 1e-6 ? 2.33722917 : east}`);
}

/** The horizontal part of a system, with the EPSG code that it claims. */
export function readWkt(wkt: string, shiftOf: ShiftOf): { definition: string; epsg?: number } {
  const refuse = (cause: string): never => {
    throw unknownCrs(wkt, cause);
  };
  const tree = parseWkt(wkt) ?? refuse("is damaged");
  const source = findNode(tree, /^SOURCECRS$/) ?? tree;
  const projected = findNode(source, PROJECTED);
  const base = findNode(projected ?? source, GEOGRAPHIC) ?? refuse("is damaged, or does not describe a map");
  if (findNode(source, /^DERIVINGCONVERSION$/))
    refuse("has a rotated pole or another derivation, which gdalwarp can undo");
  const epsg = epsgCodeIn(projected ?? base);
  const extension = childrenOf(projected ?? base, /^EXTENSION$/).find((node) => plainName(node) === "proj4");
  if (extension) return { definition: extension.values[1] ?? "", epsg };
  const terms: ProjTerms = new Map([["proj", "longlat"]]);
  addDatum(terms, tree, base, shiftOf);
  if (!projected) {
    if (inDegrees(1, axisUnit(base)) !== 1) refuse("has coordinates that are not degrees");
    return { definition: formatProjString(terms), epsg };
  }
  const metres = axisUnit(projected) ?? 1;
  const conversion = findNode(projected, /^CONVERSION$/) ?? projected;
  const method = findNode(conversion, /^(?:PROJECTION|METHOD)$/);
  for (const parameter of childrenOf(conversion, /^PARAMETER$/)) {
    const [term, value] = [termOfParameter(plainName(parameter)), Number(parameter.values[1])];
    if (term === undefined && value !== 0) refuse(`has a parameter that is not supported, ${parameter.values[0]}`);
    if (!term) continue;
    const isAngle = /^(?:l|alpha|gamma)/.test(term);
    const factor = unitOf(parameter) ?? (/^[xy]_0/.test(term) ? metres : 1);
    terms.set(term, `${isAngle ? inDegrees(value, unitOf(parameter) ?? unitOf(base)) : value * factor}`);
  }
  if (!addProjection(terms, plainName(method))) refuse(`uses a projection that is not supported, ${method?.values[0]}`);
  // ArcGIS's orthographic projection is that of a sphere, and GDAL's that of the ellipsoid.
  if (terms.get("proj") === "ortho" && wkt.includes('DATUM["D_'))
    terms.set("a", terms.get("a") ?? "6378137").set("b", `${terms.get("a")}`);
  if (terms.get("proj") === "merc" && WEB_MERCATOR.test(plainName(projected) + plainName(method))) {
    const radius = terms.get("a") ?? "6378137";
    for (const term of ["datum", "rf", "towgs84"]) terms.delete(term);
    terms.set("a", radius).set("b", radius).set("nadgrids", "@null");
  }
  // As in GDAL, northing before easting is read as x, y, and other directions as they are listed.
  const axes = childrenOf(projected, /^AXIS$/).map(({ values }) => values[1]?.[0]?.toLowerCase());
  if (/^(?:w[sn]|[sn]w|es|se)/.test(axes.join(""))) terms.set("axis", `${axes[0]}${axes[1]}u`);
  // ArcGIS's WKT has no axes. Other systems that run south or west show it in their method or its parameters.
  if (!epsg && axes.length === 0 && terms.get("proj") === "cass" && terms.get("a") === ZACH_RADIUS)
    refuse("does not say whether its axes run south and west, as in EPSG:8044 and EPSG:8045");
  return { definition: formatProjString(metres === 1 ? terms : terms.set("to_meter", `${metres}`)), epsg };
}
