// The projections of WKT 1, ArcGIS's WKT and WKT 2, as the terms of a proj string.
import type { ProjTerms } from "./proj-string.js";

/** By a method's plain name. */
const METHODS: [RegExp, string][] = [
  [/^(?:transversemercator(?:southorientated|3d|complex)?|gausskruger)$/, "tmerc"],
  [/^lambert(?:conformalconic|conicconformal)(?:1sp|2sp|2spmichigan)?$/, "lcc"],
  [/^albers/, "aea"],
  [/^lambertazimuthalequalarea/, "laea"],
  [/^(?:oblique|double)stereographic$/, "sterea"],
  [/^(?:polar)?stereographic(?:variant[ab]|northpole|southpole)?$/, "stere"],
  [/^(?:mercator(?:1sp|2sp|variant[ab]|auxiliarysphere)?|popularvisualisationpseudomercator)$/, "merc"],
  [/^(?:(?:hotine)?obliquemercator|rectifiedskeworthomorphic)(?!twopoint)/, "omerc"],
  [/^swissobliquecylindrical$/, "somerc"],
  [/^laborde/, "labrd"],
  [/^krovak(?:northorientated)?$/, "krovak"],
  [/^(?:hyperbolic)?cassini/, "cass"],
  [/^(?:american)?polyconic$/, "poly"],
  [/^(?:(?:modified)?azimuthalequidistant|guamprojection)$/, "aeqd"],
  [/^equidistantconic$/, "eqdc"],
  [/^(?:equidistantcylindrical(?:spherical)?|equirectangular|platecarree)$/, "eqc"],
  [/^(?:(?:lambert)?cylindricalequalarea|behrmann)$/, "cea"],
  [/^newzealandmapgrid$/, "nzmg"],
  [/^(?:colombiaurban|igacplanocartesiano)$/, "col_urban"],
  [/^sinusoidal$/, "sinu"],
  [/^mollweide$/, "moll"],
  [/^robinson$/, "robin"],
  [/^equalearth$/, "eqearth"],
  [/^eckertvi$/, "eck6"],
  [/^millercylindrical$/, "mill"],
  [/^vandergrinteni?$/, "vandg"],
  [/^bonne$/, "bonne"],
  [/^gnomonic$/, "gnom"],
  [/^orthographic$/, "ortho"],
  [/^geostationarysatellite/, "geos"],
];

/** By a parameter's plain name; the first that fits is taken. The term "" is for those that a method fixes. */
const PARAMETERS: [RegExp, string][] = [
  [/^(?:false)?easting/, "x_0"],
  [/^(?:false)?northing/, "y_0"],
  [/scalefactor|scalingfactor/, "k"],
  [/pseudo|colatitude|^yscale|^direction/, ""],
  [/parallel1$|(?:1st|of)standardparallel/, "lat_1"],
  [/parallel2$|2ndstandardparallel/, "lat_2"],
  [/^latitudeof.*(?:origin|cent(?:er|re))$|^centralparallel/, "lat_0"],
  [/^longitudeof.*(?:origin|cent(?:er|re))$|^centralmeridian/, "lon_0"],
  [/^azimuth/, "alpha"],
  [/rectified|^xyplanerotation/, "gamma"],
  [/height$/, "h_0"],
  [/^xscale/, "x_scale"],
];

export function termOfParameter(name: string): string | undefined {
  return PARAMETERS.find(([pattern]) => pattern.test(name))?.[1];
}

/** Adds the projection to its parameters, and renames those that it names otherwise. False for an unknown method. */
export function addProjection(terms: ProjTerms, method: string): boolean {
  const proj = METHODS.find(([pattern]) => pattern.test(method))?.[1];
  if (!proj) return false;
  const number = (term: string): number => Number(terms.get(term) ?? 0);
  const copy = (from: string, to: string): unknown => terms.has(from) && terms.set(to, `${terms.get(from)}`);
  const rename = (from: string, to: string): unknown => copy(from, to) && terms.delete(from);
  terms.set("proj", proj);
  if (proj === "tmerc" && (method.includes("south") || number("k") < 0)) {
    terms.set("axis", "wsu").set("k", `${Math.abs(number("k"))}`);
  }
  if (proj === "lcc" && !terms.has("lat_1")) copy("lat_0", "lat_1");
  if (proj === "merc" && !terms.has("lat_1") && number("k") === 1) rename("lat_0", "lat_1");
  if (["merc", "eqc", "cea", "stere"].includes(proj)) rename("lat_1", "lat_ts");
  if (proj === "cea" && !terms.has("lat_ts")) terms.set("lat_ts", method === "behrmann" ? "30" : "0");
  if (proj === "stere" && /pol/.test(method)) {
    const latitude = number(terms.has("lat_ts") ? "lat_ts" : "lat_0");
    if (Math.abs(latitude) !== 90) terms.set("lat_ts", `${latitude}`);
    terms.set("lat_0", `${90 * Math.sign(latitude)}`);
  }
  if (proj === "omerc") {
    if (!terms.has("gamma")) copy("alpha", "gamma");
    if (!/center|variantb|^oblique/.test(method)) terms.set("no_uoff", "");
    if (number("alpha") === 90 && number("gamma") === 90 && !terms.has("no_uoff")) terms.set("proj", "somerc");
    else rename("lon_0", "lonc");
  }
  if (proj === "krovak" && number("x_scale") === 1) terms.set("axis", "swu");
  if (proj === "labrd") rename("alpha", "azi");
  if (proj === "geos") rename("h_0", "h");
  if (method.endsWith("sweepx")) terms.set("sweep", "x");
  if (method.startsWith("hyperbolic")) terms.set("hyperbolic", "");
  if (proj === "mill" || proj === "vandg") terms.set("R_A", "");
  terms.delete("x_scale");
  return true;
}
