import { type Command, InvalidArgumentError } from "commander";
import type { TimingOptions } from "../stations/dated/options.js";

// Parsers for the values of flags. The library checks their ranges.

export interface CommonFlags {
  json?: boolean;
  quiet?: boolean;
  seed?: number;
  threads?: number;
}

export function toNumber(text: string): number {
  if (/^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i.test(text.trim())) return Number(text);
  throw new InvalidArgumentError("Give a plain number, with a decimal point.");
}

export function toNumbers(text: string): number[] {
  return text.split(",").map(toNumber);
}

export function toTail(text: string): number[] {
  const numbers = toNumbers(text);
  if (numbers.length === 2) return numbers;
  throw new InvalidArgumentError("Give a value and a probability, such as 10,0.05.");
}

/** For a flag that may be given many times. */
export function repeated<Value>(parse: (text: string) => Value): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}

/** For NAME=VALUE, given once for each name. */
export function toPairs<Value>(
  parse: (text: string) => Value,
  example: string,
): (text: string, earlier?: [string, Value][]) => [string, Value][] {
  return (text, earlier = []) => {
    const at = text.indexOf("=");
    if (at < 1 || at === text.length - 1) throw new InvalidArgumentError(`Write it as ${example}.`);
    const [name, value] = [text.slice(0, at).trim(), parse(text.slice(at + 1))];
    const rival = earlier.find((pair) => pair[0] === name && pair[1] !== value);
    if (rival) throw new InvalidArgumentError(`${name} was already given as ${rival[1]}. Give each name once.`);
    return [...earlier, [name, value]];
  };
}

/** A flag of one value keeps its last, as is usual, but that may be a slip. Repeatable flags say so in their help. */
export function warnOfRepeats(command: Command): void {
  for (const flag of command.options.filter(
    ({ required, description }) => required && !/repeatable/.test(description),
  )) {
    const values = new Set<string>();
    command.on(`option:${flag.name()}`, (text: string) => {
      if (values.has(text) || values.add(text).size !== 2) return;
      process.stderr.write(
        `warning (repeated-option): ${flag.long} is given several values, and only the last is used.\n`,
      );
    });
  }
}

/** The three that describe a raster hold COL=VALUE, or a value for every raster. */
export interface RasterFlags extends TimingOptions {
  terrain?: string;
  raster?: [string, string][];
  rasterCrs?: string[];
  rasterBand?: string[];
  rasterNodata?: string[];
}

export function withRasterFlags(command: Command): Command {
  return command
    .optionsGroup("Covariate rasters:")
    .option(
      "--raster <COL=FILE>",
      "a covariate's raster: GeoTIFF, ESRI ASCII, NetCDF, or names such as radar_%Y%m%d.tif (repeatable)",
      toPairs(String, "altitude_m=dem.tif"),
    )
    .option(
      "--raster-crs <[COL=]CRS>",
      "its coordinate system, in place of the file's own (repeatable)",
      repeated(String),
    )
    .option("--raster-band <[COL=]BAND>", "the band or NetCDF variable to use (repeatable)", repeated(String))
    .option("--raster-nodata <[COL=]V>", "a further value that stands for no data (repeatable)", repeated(String));
}

export function withTimingFlags(command: Command): Command {
  return command
    .optionsGroup("A raster for each date:")
    .option("--period <LEN>", "the length of a reading's period, such as 1h (default: from the dates)")
    .option("--time-marks <END>", "start or end: where in its period a reading's time stands")
    .option("--raster-marks <END>", "the same for the rasters' times")
    .option("--raster-start <DATE>", "the date of the first band, where bands have no dates")
    .option("--raster-shift <LEN>", "added to the readings' times to give the rasters', such as 9h");
}

export function withCommonFlags(command: Command): Command {
  return command
    .optionsGroup("General:")
    .option("--json", "print the result, or the error, as one JSON object")
    .option("--seed <N>", "one seed gives one answer (default: 1)", toNumber)
    .option("--threads <N>", "threads to use (default: all cores)", toNumber)
    .option("--quiet", "show no progress; warnings are still shown");
}

/** How a key of the parsed flags is typed. */
export function flagName(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
