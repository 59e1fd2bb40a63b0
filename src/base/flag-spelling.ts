// How the command spells an option, on the terminal and in the files that it writes.

import type { OptionName } from "./option-names.js";
import { type Mention, respell } from "./respell.js";
import { quotedForShell } from "./text.js";

/** Flags that are given once for each item of the library's list. */
const REPEATED: Partial<Record<OptionName, string>> = {
  categories: "category",
  covariates: "covariate",
  effects: "effect",
  exclude: "exclude",
  missing: "missing",
  rasters: "raster",
  smooths: "smooth",
  trace: "trace",
  varyingSlopes: "varying-slope",
  where: "where",
};

export function asFlag({ name, value }: Mention): string {
  const flag = REPEATED[name] ?? name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  if (value === undefined || value === true) return `--${flag}`;
  if (value === false) return `--no-${flag}`;
  const items =
    typeof value === "object" && !Array.isArray(value)
      ? Object.entries(value).map(([key, item]) => `${key}=${item}`)
      : Array.isArray(value) && name in REPEATED
        ? value
        : [value];
  // Numeric codes are often negative, and after a space would look like another flag.
  const written = (text: string): string =>
    `--${flag}${/^-/.test(text) || (name === "missing" && /^\d/.test(text)) ? "=" : " "}${quotedForShell(text)}`;
  return items.map((item) => written(String(item))).join(" ");
}

export function withFlags(message: string): string {
  return respell(message, asFlag);
}

/** For `JSON.stringify`: spells the messages of warnings and errors, which are the objects with a code. */
export function flagsInMessages(this: object, key: string, value: unknown): unknown {
  return key === "message" && "code" in this && typeof value === "string" ? withFlags(value) : value;
}
