// How proj strings, WKT, GeoTIFF and the CF conventions each name a projection and its parameters.
import type { ProjTerms } from "../../geo/proj-string.js";

export interface Parameter {
  term: string;
  wkt: string;
  /** The GeoTIFF key to write, then others that files use in its place. */
  keys: number[];
  cf?: string;
}

export interface Method {
  proj: string;
  wkt: string;
  geotiff: number;
  cf?: string;
  parameters: Parameter[];
  /** Tells variants of one proj name apart. The first method that applies is used. */
  applies?: (terms: ProjTerms) => boolean;
}

/** GeoTIFF has one key for each kind of origin, and writers mix them up. */
const [NATURAL, FALSE, CENTRE, POLE] = [0, 1, 2, 3];
const first = (keys: number[], origin: number): number[] => [keys[origin], ...keys];

function latitude(wkt: string, origin: number, term = "lat_0", cf = "latitude_of_projection_origin"): Parameter {
  return { term, wkt: `latitude_of_${wkt}`, keys: first([3081, 3085, 3089], origin), cf };
}

function longitude(wkt: string, origin: number, cf: string, term = "lon_0"): Parameter {
  return { term, wkt, keys: first([3080, 3084, 3088, 3095], origin), cf };
}

function offsets(origin: number): Parameter[] {
  return [
    { term: "x_0", wkt: "false_easting", keys: first([3082, 3086, 3090], origin), cf: "false_easting" },
    { term: "y_0", wkt: "false_northing", keys: first([3083, 3087, 3091], origin), cf: "false_northing" },
  ];
}

const CF_MERIDIAN = "longitude_of_central_meridian";
const CF_ORIGIN = "longitude_of_projection_origin";
const LATITUDE = latitude("origin", NATURAL);
const MERIDIAN = longitude("central_meridian", NATURAL, CF_MERIDIAN);
const ORIGIN = longitude("central_meridian", NATURAL, CF_ORIGIN);
const POLAR = longitude("central_meridian", POLE, "straight_vertical_longitude_from_pole");
const SCALE = { term: "k", wkt: "scale_factor", keys: [3092, 3093], cf: "scale_factor_at_projection_origin" };
const TRUE_SCALE = { term: "lat_ts", wkt: "standard_parallel_1", keys: [3078], cf: "standard_parallel" };
const PARALLELS = [1, 2].map((n) => ({
  ...TRUE_SCALE,
  term: `lat_${n}`,
  wkt: `standard_parallel_${n}`,
  keys: [3077 + n],
}));
const OFFSETS = offsets(NATURAL);
const CENTRED = [latitude("center", CENTRE), longitude("longitude_of_center", CENTRE, CF_ORIGIN), ...OFFSETS];
const CONIC = [latitude("center", NATURAL), longitude("longitude_of_center", NATURAL, CF_MERIDIAN), ...PARALLELS];
const OBLIQUE = [
  latitude("center", CENTRE),
  longitude("longitude_of_center", CENTRE, CF_ORIGIN, "lonc"),
  { term: "alpha", wkt: "azimuth", keys: [3094] },
  { term: "gamma", wkt: "rectified_grid_angle", keys: [3096, 3094] },
  { ...SCALE, keys: [3093, 3092] },
];

const isPolar = (terms: ProjTerms): boolean => Math.abs(Number(terms.get("lat_0"))) === 90;

export const METHODS: readonly Method[] = [
  {
    proj: "tmerc",
    wkt: "Transverse_Mercator",
    geotiff: 1,
    cf: "transverse_mercator",
    parameters: [LATITUDE, MERIDIAN, { ...SCALE, cf: "scale_factor_at_central_meridian" }, ...OFFSETS],
  },
  {
    proj: "omerc",
    wkt: "Hotine_Oblique_Mercator",
    geotiff: 3,
    parameters: [...OBLIQUE, ...OFFSETS],
    applies: (terms) => terms.has("no_uoff"),
  },
  { proj: "omerc", wkt: "Hotine_Oblique_Mercator_Azimuth_Center", geotiff: 9815, parameters: [...OBLIQUE, ...OFFSETS] },
  {
    proj: "merc",
    wkt: "Mercator_2SP",
    geotiff: 7,
    cf: "mercator",
    parameters: [TRUE_SCALE, ORIGIN, ...OFFSETS],
    applies: (terms) => Number(terms.get("lat_ts") ?? 0) !== 0,
  },
  { proj: "merc", wkt: "Mercator_1SP", geotiff: 7, cf: "mercator", parameters: [ORIGIN, SCALE, ...OFFSETS] },
  {
    proj: "lcc",
    wkt: "Lambert_Conformal_Conic_2SP",
    geotiff: 8,
    cf: "lambert_conformal_conic",
    parameters: [
      latitude("origin", FALSE),
      longitude("central_meridian", FALSE, CF_MERIDIAN),
      ...PARALLELS,
      ...offsets(FALSE),
    ],
    applies: (terms) => Number(terms.get("k") ?? 1) === 1,
  },
  {
    proj: "lcc",
    wkt: "Lambert_Conformal_Conic_1SP",
    geotiff: 9,
    parameters: [LATITUDE, MERIDIAN, SCALE, ...OFFSETS],
    applies: (terms) => terms.get("lat_1") === terms.get("lat_0") && terms.get("lat_2") === terms.get("lat_0"),
  },
  {
    proj: "laea",
    wkt: "Lambert_Azimuthal_Equal_Area",
    geotiff: 10,
    cf: "lambert_azimuthal_equal_area",
    parameters: CENTRED,
  },
  {
    proj: "aea",
    wkt: "Albers_Conic_Equal_Area",
    geotiff: 11,
    cf: "albers_conical_equal_area",
    parameters: [...CONIC, ...OFFSETS],
  },
  { proj: "aeqd", wkt: "Azimuthal_Equidistant", geotiff: 12, cf: "azimuthal_equidistant", parameters: CENTRED },
  { proj: "eqdc", wkt: "Equidistant_Conic", geotiff: 13, parameters: [...CONIC, ...OFFSETS] },
  {
    proj: "stere",
    wkt: "Polar_Stereographic",
    geotiff: 15,
    cf: "polar_stereographic",
    parameters: [
      latitude("origin", NATURAL, "lat_ts", "standard_parallel"),
      POLAR,
      { ...SCALE, cf: undefined },
      ...OFFSETS,
    ],
    applies: isPolar,
  },
  {
    proj: "stere",
    wkt: "Stereographic",
    geotiff: 14,
    cf: "stereographic",
    parameters: [latitude("origin", CENTRE), longitude("central_meridian", CENTRE, CF_ORIGIN), SCALE, ...OFFSETS],
  },
  { proj: "sterea", wkt: "Oblique_Stereographic", geotiff: 16, parameters: [LATITUDE, ORIGIN, SCALE, ...OFFSETS] },
  {
    proj: "eqc",
    wkt: "Equirectangular",
    geotiff: 17,
    parameters: [latitude("origin", CENTRE), longitude("central_meridian", CENTRE, CF_ORIGIN), TRUE_SCALE, ...OFFSETS],
  },
  { proj: "cass", wkt: "Cassini_Soldner", geotiff: 18, parameters: [LATITUDE, ORIGIN, ...OFFSETS] },
  { proj: "poly", wkt: "Polyconic", geotiff: 22, parameters: [LATITUDE, ORIGIN, ...OFFSETS] },
  { proj: "robin", wkt: "Robinson", geotiff: 23, parameters: CENTRED.slice(1) },
  { proj: "nzmg", wkt: "New_Zealand_Map_Grid", geotiff: 26, parameters: [LATITUDE, ORIGIN, ...OFFSETS] },
  {
    proj: "gnom",
    wkt: "Gnomonic",
    geotiff: 19,
    parameters: [latitude("origin", CENTRE), longitude("central_meridian", CENTRE, CF_ORIGIN), ...OFFSETS],
  },
  {
    proj: "ortho",
    wkt: "Orthographic",
    geotiff: 21,
    cf: "orthographic",
    parameters: [latitude("origin", CENTRE), longitude("central_meridian", CENTRE, CF_ORIGIN), ...OFFSETS],
  },
  { proj: "sinu", wkt: "Sinusoidal", geotiff: 24, cf: "sinusoidal", parameters: CENTRED.slice(1) },
  {
    proj: "cea",
    wkt: "Cylindrical_Equal_Area",
    geotiff: 28,
    cf: "lambert_cylindrical_equal_area",
    parameters: [TRUE_SCALE, MERIDIAN, ...OFFSETS],
  },
];

/** False eastings and northings are metres in a proj string, but in the system's own unit everywhere else. */
export function isLength({ term }: Parameter): boolean {
  return term === "x_0" || term === "y_0";
}
