// PROJJSON, in which GeoParquet names its systems, is the second version of WKT in other brackets.
import { normaliseCrs } from "../../geo/crs-name.js";

type Unit = string | { type: string; name: string; conversion_factor: number };
type Measure = number | { value: number; unit: Unit };

interface Named {
  name: string;
  id?: { authority: string; code: string | number };
}

interface Datum extends Named {
  ellipsoid: Named & Partial<Record<"semi_major_axis" | "semi_minor_axis" | "radius" | "inverse_flattening", Measure>>;
  prime_meridian?: { longitude: Measure };
}

export interface ProjJson extends Named {
  type: string;
  ids?: Named["id"][];
  datum?: Datum;
  datum_ensemble?: Datum;
  base_crs?: ProjJson;
  source_crs?: ProjJson;
  components?: ProjJson[];
  conversion?: { method: Named; parameters: (Named & { value: number; unit: Unit })[] };
  coordinate_system: { axis: { direction: string; unit: Unit }[] };
}

const DEGREE = Math.PI / 180;
const PLAIN_UNITS: Record<string, Exclude<Unit, string>> = {
  degree: { type: "AngularUnit", name: "degree", conversion_factor: DEGREE },
  metre: { type: "LinearUnit", name: "metre", conversion_factor: 1 },
  unity: { type: "ScaleUnit", name: "unity", conversion_factor: 1 },
};
const UNIT_WORDS: Record<string, string> = {
  AngularUnit: "ANGLEUNIT",
  LinearUnit: "LENGTHUNIT",
  ScaleUnit: "SCALEUNIT",
};

const spelt = (unit: Unit): Exclude<Unit, string> => (typeof unit === "string" ? PLAIN_UNITS[unit] : unit);
const node = (word: string, name: string, ...parts: (string | number)[]): string =>
  `${word}[${[`"${name.replaceAll('"', "")}"`, ...parts].join(",")}]`;
const idOf = ({ id }: Named): string[] => (id ? [node("ID", id.authority, id.code)] : []);

function unitText(unit: Unit): string {
  const { type, name, conversion_factor: factor } = spelt(unit);
  return node(UNIT_WORDS[type], name, factor);
}

/** In metres or degrees, which a bare number is in already. */
function plain(measure: Measure = 0, per = 1): number {
  return typeof measure === "number" ? measure : (measure.value * spelt(measure.unit).conversion_factor) / per;
}

function datumText({ datum, datum_ensemble: ensemble }: ProjJson): string[] {
  const { name, ellipsoid, prime_meridian: meridian } = (datum ?? ensemble) as Datum;
  const [major, minor] = [plain(ellipsoid.semi_major_axis ?? ellipsoid.radius), plain(ellipsoid.semi_minor_axis)];
  const inverse = minor > 0 && minor < major ? major / (major - minor) : plain(ellipsoid.inverse_flattening);
  return [
    node("DATUM", name, node("ELLIPSOID", ellipsoid.name, major, inverse, unitText("metre"))),
    node("PRIMEM", meridian ? "meridian" : "Greenwich", plain(meridian?.longitude, DEGREE), unitText("degree")),
  ];
}

/** An EPSG code where the system has one, else WKT. Null for a system that is neither geographic nor projected. */
export function crsFromProjJson(system: ProjJson): string | null {
  const inner = system.components?.[0] ?? system.source_crs;
  if (inner) return crsFromProjJson(inner);
  const id = [system.id, ...(system.ids ?? [])].find((each) => each?.authority === "EPSG" || each?.code === "CRS84");
  if (id) return normaliseCrs(`${id.authority}:${id.code}`);
  const { name, type, base_crs: base, conversion } = system;
  const axes = (kind: string): string[] => [
    `CS[${kind},2]`,
    ...system.coordinate_system.axis
      .slice(0, 2)
      .map(({ direction, unit }) => node("AXIS", direction, direction, unitText(unit))),
  ];
  if (type === "GeographicCRS") return node("GEOGCRS", name, ...datumText(system), ...axes("ellipsoidal"));
  if (type !== "ProjectedCRS" || !base || !conversion) return null;
  const { method, parameters } = conversion;
  const terms = parameters.map((term) => node("PARAMETER", term.name, term.value, unitText(term.unit), ...idOf(term)));
  return node(
    "PROJCRS",
    name,
    node("BASEGEOGCRS", base.name, ...datumText(base), ...idOf(base)),
    node("CONVERSION", "conversion", node("METHOD", method.name, ...idOf(method)), ...terms),
    ...axes("Cartesian"),
  );
}
