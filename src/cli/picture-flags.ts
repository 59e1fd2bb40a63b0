import type { Command } from "commander";
import { checkMapOptions, type MapOptions } from "../api/map-options.js";
import { AnisofieldError } from "../base/errors.js";
import { toNumber } from "./flags.js";

export type PictureFlags = Pick<MapOptions, "title" | "unit" | "width" | "borders">;

export function withPictureFlags(command: Command): Command {
  return command
    .optionsGroup("Pictures:")
    .option("--title <TEXT>", "the title (default: the column's name, with the date)")
    .option("--unit <UNIT>", "the readings' unit, for the legends (default: from the column's name)")
    .option("--width <PIXELS>", "the picture's width (default: about 1400)", toNumber)
    .option("--no-borders", "leave out coasts and borders");
}

/** The options for the flags that were given. Commander sets `borders` to true when it was not. */
export function mapOptionsFrom({ title, unit, width, borders }: PictureFlags): MapOptions {
  const given = Object.entries({ title, unit, width, borders: borders ? undefined : borders });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

/** Refuses, before any work, a bad value or a flag for a picture that is not drawn. `when` says how to get one. */
export function checkPictureFlags(flags: PictureFlags, isDrawn: boolean, when: string): void {
  const options = mapOptionsFrom(flags);
  checkMapOptions(options);
  const [given] = Object.keys(options);
  if (given && !isDrawn)
    throw new AnisofieldError(
      "usage",
      `--${given === "borders" ? "no-" : ""}${given} is for a picture, and goes with ${when}.`,
    );
}
