/** The terms of a proj string, such as "zone" → "33". A flag has the value "". */
export type ProjTerms = Map<string, string>;

export function parseProjString(text: string): ProjTerms {
  const terms = text.matchAll(/\+(\w+)(?:=(\S+))?/g);
  return new Map(Array.from(terms, ([, name, value]) => [name, value ?? ""]));
}

export function formatProjString(terms: ProjTerms): string {
  return Array.from(terms, ([name, value]) => (value === "" ? `+${name}` : `+${name}=${value}`)).join(" ");
}

/** Degrees from 9.5, 105dW or 46d57'8.66"N. NaN for anything else. */
export function parseAngle(text: string): number {
  const match = /^([+-]?)([\d.]+)(?:[d°](?:([\d.]+)'?)?(?:([\d.]+)"?)?)?([nsew]?)$/i.exec(text.slice(0, 60));
  if (!match) return Number(text);
  const [, sign, degrees, minutes = 0, seconds = 0, side] = match;
  const size = Number(degrees) + Number(minutes) / 60 + Number(seconds) / 3600;
  return (sign === "-") === /[sw]/i.test(side) ? size : -size;
}

/** Metres in each unit of length that has a name here. */
export const METRES_PER_UNIT: ReadonlyMap<string, number> = new Map([
  ["m", 1],
  ["km", 1000],
  ["ft", 0.3048],
  ["us-ft", 1200 / 3937],
  ["mi", 1609.344],
]);

export function unitName(metres: number): string {
  for (const [name, size] of METRES_PER_UNIT) if (Math.abs(metres / size - 1) < 1e-7) return name;
  return "units";
}
