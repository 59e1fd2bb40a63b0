import { expect } from "vitest";
import { AnisofieldError } from "../../src/base/errors.js";
import { withFlags } from "../../src/base/flag-spelling.js";
import { readTable } from "../../src/formats/points/read-table.js";
import { prepareStations, type StationOptions, type Stations } from "../../src/stations/stations.js";

export const HEADER = ["station", "name", "lat", "lon", "altitude_m", "rain"];
const NAMES = ["Tromsø", "São Paulo", "Big Creek 4 E", "Œuf – Nord"];

/** Sixty gauges near 60° N, spread by irrational steps. */
export const GAUGES = Array.from({ length: 60 }, (_, i) => ({
  station: String(100 + 7 * i).padStart(5, "0"),
  name: NAMES[i % 4],
  lat: Number((60 + 2 * ((i * Math.SQRT2) % 1)).toFixed(2)),
  lon: Number((5 + 4 * ((i * Math.E) % 1)).toFixed(2)),
  altitude_m: 20 + ((i * 337) % 1800),
  rain: ((i * 53) % 211) / 10,
}));

/** The clean table's cells, header first, as a copy that a test may damage. */
export function cleanCells(): string[][] {
  return [[...HEADER], ...GAUGES.map((gauge) => Object.values(gauge).map(String))];
}

export function joinCells(cells: string[][], separator = ",", end = "\n"): string {
  return cells.map((row) => row.join(separator) + end).join("");
}

export function withCommas(cells: string[][]): string[][] {
  return cells.map((row) => row.map((cell) => cell.replace(".", ",")));
}

/** The clean file with some cells replaced; row 1 is the first gauge, on line 2. */
export function edited(...edits: [row: number, column: string, text: string][]): string {
  const cells = cleanCells();
  for (const [row, column, text] of edits) cells[row][HEADER.indexOf(column)] = text;
  return joinCells(cells);
}

export async function stationsOf(file: string | Uint8Array, options: Partial<StationOptions> = {}): Promise<Stations> {
  return prepareStations(await readTable(file, { name: "gauges.csv" }), { value: "rain", ...options });
}

export function expectGauges(stations: Stations, gauges = GAUGES): void {
  expect(stations.ids).toEqual(gauges.map((gauge) => gauge.station));
  expect([...stations.values]).toEqual(gauges.map((gauge) => gauge.rain));
  expect([...stations.inputPoints]).toEqual(gauges.flatMap((gauge) => [gauge.lon, gauge.lat]));
}

export function codesOf({ warnings }: Pick<Stations, "warnings">): string[] {
  return warnings.map((warning) => warning.code);
}

export function noteOf({ warnings }: Pick<Stations, "warnings">, code: string): string {
  return warnings.flatMap((warning) => (warning.code === code ? [withFlags(warning.message)] : [])).join(" ");
}

/** Expects our own error, with this code and every one of these in its message. */
export async function expectRefusal(work: Promise<unknown> | (() => unknown), code: string, ...parts: string[]) {
  const error = await (typeof work === "function" ? Promise.resolve().then(work) : work).then(
    () => null,
    (thrown: unknown) => thrown,
  );
  expect(error).toBeInstanceOf(AnisofieldError);
  const { code: actual, message } = error as AnisofieldError;
  expect(actual, message).toBe(code);
  for (const part of parts) expect(withFlags(message)).toContain(part);
}
