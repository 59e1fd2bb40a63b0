// Where the lists of coordinate systems need correcting. test/geo/crs.test.ts checks the result against GDAL.

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** Terms that replace or join the lists' own: axes that run south and west, angles in grads, and shifts of datum. */
export const AMENDED = [
  ...[2065, 5513, 8044, 8045].map((code) => [code, "+axis=swu"]),
  ...[4807, 4810, 4811, 4816, 4821, 4901, 4902].map((code) => [code, "+units=grad"]),
  ...[2096, 2097, 2098, 4162, 5167, 5168, ...range(5173, 5178)].map((code) => [
    code,
    "+towgs84=-145.907,505.034,685.756,1.162,-2.347,-1.592,6.342",
  ]),
  ...range(9356, 9360).map((code) => [code, "+towgs84=0,0,0"]),
  ...[8351, 8352, 8353].map((code) => [code, "+towgs84=485.021,169.465,483.839,7.786342,4.397554,4.102655,0"]),
  ...[4805, ...range(31251, 31253), ...range(31281, 31283), ...range(31288, 31290)].map((code) => [
    code,
    "+towgs84=577.326,90.129,463.919,5.137,1.474,5.297,2.4232",
  ]),
];

/** Codes whose definition in the older list lands kilometres from GDAL's answer. */
export const OUTDATED = [3167, 3303, 4087, 4688];

/** The projections that are taken from the newer list. */
export const PROJECTIONS =
  /^\+proj=(?:longlat|utm|tmerc|lcc|aea|laea|sterea?|merc|s?omerc|labrd|krovak|cass|poly|aeqd|eqdc|eqc|cea|col_urban|sinu|moll|robin|eqearth|eck6|mill) /;

/** Browsers get the older list, every zone of UTM and shifted datum, and these national and continental systems. */
export const FOR_BROWSERS = [
  ...[4979, 6319, 7798, 7843, 7844, 8086, 8237, 8252, 8255, 9470, 9777, 9782],
  ...[7755, 7794, 7795, 7801, 7845, 7899, 8058, 8088, 8908, 9141, 9221, 9377, 9473, 9680, 9793, 9794],
  ...[...range(8857, 8859), ...range(9822, 9830), ...range(9842, 9850), ...range(102001, 102039), 54008, 54009],
];
