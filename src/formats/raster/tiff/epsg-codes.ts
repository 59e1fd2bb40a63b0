// What the EPSG codes of units, meridians and ellipsoids in a GeoTIFF stand for.
type ByCode<Value> = Readonly<Record<number, Value | undefined>>;

export const METRES_PER_UNIT: ByCode<number> = {
  9001: 1,
  9002: 0.3048,
  9003: 1200 / 3937,
  9005: 0.3047972654, // Clarke's foot, yard and link
  9037: 0.9143917962,
  9039: 0.201166195164,
  9031: 1.0000135965, // German legal metre
  9036: 1000,
  9040: 0.9143984146160287, // Sears's yard, foot and chains
  9041: 0.3047994715386762,
  9042: 20.116765121552632,
  9301: 20.116756,
  9084: 0.9143985307444408, // Indian yard
  9093: 1609.344,
  9094: 0.3047997101815088, // Gold Coast foot
  9096: 0.9144,
  9098: 0.201168,
};

/** Radians, degrees, grads and gons. Files that name a sexagesimal unit hold plain degrees. */
export const DEGREES_PER_UNIT: ByCode<number> = {
  9101: 180 / Math.PI,
  9102: 1,
  9105: 0.9,
  9106: 0.9,
  9107: 1,
  9108: 1,
  9110: 1,
  9122: 1,
};

/** Degrees east of Greenwich, from Greenwich itself by way of Lisbon and Paris to Oslo. */
export const PRIME_MERIDIANS: ByCode<number> = {
  8901: 0,
  8902: -9.131906111,
  8903: 2.33722917,
  8904: -74.080916667,
  8905: -3.687375,
  8906: 12.452333333,
  8907: 7.439583333,
  8908: 106.807719444,
  8909: -17.666666667,
  8910: 4.367975,
  8911: 18.058277778,
  8912: 23.7163375,
  8913: 10.722916667,
};

export const ELLIPSOIDS: ByCode<string> = {
  7001: "airy",
  7002: "mod_airy",
  7003: "aust_SA",
  7004: "bessel",
  7008: "clrk66",
  7011: "clrk80ign",
  7012: "clrk80",
  7015: "evrst30",
  7019: "GRS80",
  7020: "helmert",
  7022: "intl",
  7024: "krass",
  7030: "WGS84",
  7036: "GRS67",
  7043: "WGS72",
};
