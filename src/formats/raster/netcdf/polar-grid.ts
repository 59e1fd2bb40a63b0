// Radar composites often name no system, but give each cell's longitude and latitude. Most are polar stereographic.
// That projection is z = a·w + b in complex numbers, where z = x + iy and w = t(φ) e^{iλ}, so a and b follow by regression.
import { RADIANS } from "../../../geo/stereographic.js";
import { mean } from "../../../numeric/statistics.js";

/** A cell's x and y, and its longitude and latitude. */
export type TiePoint = [x: number, y: number, lon: number, lat: number];

const FIGURES = [
  { definition: "+R=6371000", radius: 6_371_000, eccentricity: 0 },
  { definition: "+ellps=WGS84", radius: 6_378_137, eccentricity: 0.0818191908426 },
];
const FEWEST_TIES = 9;

/** The proj string that puts every tie within `tolerance` of its x and y, or null. */
export function polarSystemThrough(ties: readonly TiePoint[], tolerance: number): string | null {
  if (ties.length < FEWEST_TIES) return null;
  const pole = Math.sign(mean(ties.map(([, , , lat]) => lat)));
  const fits = FIGURES.map(({ definition, radius, eccentricity: e }) => {
    const columns = ties.map(([x, y, lon, lat]) => {
      const sin = e * Math.sin(pole * lat * RADIANS);
      const t = Math.tan((45 - (pole * lat) / 2) * RADIANS) * ((1 + sin) / (1 - sin)) ** (e / 2);
      const rho = (2 * radius * t) / Math.sqrt((1 + e) ** (1 + e) * (1 - e) ** (1 - e));
      return [x, y, rho * Math.sin(lon * RADIANS), -pole * rho * Math.cos(lon * RADIANS)];
    });
    const centres = [0, 1, 2, 3].map((k) => mean(columns.map((own) => own[k])));
    const centred = columns.map((own) => own.map((value, k) => value - centres[k]));
    const spread = mean(centred.map(([, , u, v]) => u * u + v * v));
    const real = mean(centred.map(([x, y, u, v]) => x * u + y * v)) / spread;
    const imaginary = mean(centred.map(([x, y, u, v]) => y * u - x * v)) / spread;
    const misfit = Math.max(
      ...centred.map(([x, y, u, v]) => Math.hypot(x - real * u + imaginary * v, y - real * v - imaginary * u)),
    );
    const scale = Math.hypot(real, imaginary);
    const metres = scale < 0.03 ? 1000 : 1;
    const [x, y, u, v] = centres;
    const origin = [x - real * u + imaginary * v, y - real * v - imaginary * u].map((own) => (own * metres).toFixed(1));
    const meridian = ((-pole * Math.atan2(imaginary, real)) / RADIANS).toFixed(6);
    const terms = `+lat_0=${90 * pole} +lon_0=${meridian} +k=${(scale * metres).toFixed(9)} +x_0=${origin[0]} +y_0=${origin[1]}`;
    return { misfit, system: `+proj=stere ${terms} ${definition} +units=${metres === 1 ? "m" : "km"}` };
  });
  const [best] = fits.sort((a, b) => a.misfit - b.misfit);
  return best.misfit <= tolerance ? best.system : null;
}
