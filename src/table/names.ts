import { AnisofieldError } from "../base/errors.js";
import { listNames, quoted, type Table } from "./table.js";

/** A name without its case, spacing, underscores and Unicode form. */
export function nameKey(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_\u200b\ufeff]+/g, "");
}

/** The words of a name, in lower case and without accents: "Höhe (m)" gives hohe, m. */
export function nameWords(name: string): string[] {
  // The Unicode classes below take milliseconds to compile.
  if (/^[ -~]*$/.test(name)) return name.toLowerCase().match(/[a-z\d]+/g) ?? [];
  const bare = name.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return bare.match(/[\p{L}\d]+/gu) ?? [];
}

/** The index of a name, or −1: spelt exactly, else by `nameKey`, else by its words. Two equal matches are refused. */
export function findName(names: readonly string[], wanted: string): number {
  const exact = names.indexOf(wanted);
  if (exact >= 0) return exact;
  for (const keyOf of [nameKey, (name: string): string => nameWords(name).join("")]) {
    const key = keyOf(wanted);
    const matches = key === "" ? [] : names.filter((name) => keyOf(name) === key);
    if (matches.length === 1) return names.indexOf(matches[0]);
    if (matches.length > 1) {
      throw new AnisofieldError(
        "ambiguous-column",
        `${quoted(wanted)} could mean any of the columns ${listNames(matches)}. Spell the one you want exactly.`,
      );
    }
  }
  return -1;
}

/** `flag` is the option that asked for the column. */
export function requireColumn(
  table: Table,
  wanted: string,
  flag: string,
  remedy = `Give one of them to ${flag}.`,
): number {
  if (typeof wanted !== "string") throw new AnisofieldError("invalid-option", `${flag} needs the name of a column.`);
  const index = findName(table.names, wanted);
  if (index >= 0) return index;
  throw new AnisofieldError(
    "missing-column",
    `There is no column ${quoted(wanted)}. The columns are ${listNames(table.names)}. ${remedy}`,
    { column: wanted },
  );
}

const STATION = "(?:station|stations|stn|sta|gauge|gage|site|estacao|estacion|stazione|stasjon|posto?|poste)";
const CODE = "(?:id|code|cod|cd|codigo|no|nr|num|number|numero|nummer)";
/** Best first. */
const ID_NAMES = [
  `${STATION}${CODE}|${CODE}${STATION}`,
  STATION,
  "id|code|codigo|wmo|wmoid",
  `${STATION}?(?:name|nome|nombre|navn|nom)`,
  `stid|staid|indicativo|${STATION}(?:abbr|location)|.*station${CODE}`,
].map((pattern) => new RegExp(`^(?:${pattern})$`));

/** The columns whose names say that they identify stations, best first. */
export function idColumns(names: readonly string[]): number[] {
  const keys = names.map((name) => nameWords(name).join(""));
  return ID_NAMES.flatMap((pattern) => keys.flatMap((key, index) => (pattern.test(key) ? [index] : [])));
}

export interface Axis {
  axis: "x" | "y";
  degrees: boolean;
  unit?: string;
}

const AXIS_NAMES: [RegExp, Axis][] = [
  [
    /^(?:e?lon|x?long|lng|lengte|longitude|longitud|longitudine|lange|laenge|langengrad|lengdegrad)$/,
    { axis: "x", degrees: true },
  ],
  [/^(?:[nx]?lat|breedte|latitude|latitud|latitudine|breite|breitengrad|breddegrad)$/, { axis: "y", degrees: true }],
  [/^(?:x|east|easting|eastings|rechtswert|ostwert|utme)$/, { axis: "x", degrees: false }],
  [/^(?:y|north|northing|northings|hochwert|nordwert|utmn)$/, { axis: "y", degrees: false }],
];
const QUALIFIER =
  "coordinates?|coords?|geometry|geographic|geogr|geo|decimal|dec|degrees?|deg|dd|graus|grad|wgs\\d*|etrs\\d*|nad\\d*|utm(?:\\d+[ns]?)?|station|stn|site|gauge|point|position|pos|location|loc|proj|gps|vl";
const QUALIFIED = new RegExp(`^(?:${QUALIFIER}){0,3}(.+?)(?:${QUALIFIER}){0,3}$`);
/** That pattern takes milliseconds to compile, and most names have no qualifier at either end. */
const MAY_BE_QUALIFIED = new RegExp(`^(?:${QUALIFIER})|(?:${QUALIFIER})$`);
const FILLER = new RegExp(`^(?:${QUALIFIER}|\\d\\d+|in|o|e|n)$`);

/** "km", "m" or "ft" for any usual spelling of them. */
export function lengthUnitOf(word: string): string | undefined {
  if (/^(?:km|kilomet(?:er|re)s?)$/.test(word)) return "km";
  if (/^(?:m|met(?:er|re|ro)s?)$/.test(word)) return "m";
  return /^(?:ft|feet)$/.test(word) ? "ft" : undefined;
}

/** What a name such as "Longitude (°E)", "x_km" or "UTM_Northing" says; null if it is no coordinate's. */
export function axisOf(name: string): Axis | null {
  if (name.length > 60 || !/[a-z]/i.test(name.normalize("NFKC"))) return null;
  const all = nameWords(name.replace(/^utm[ _]?([en])\b|^utm_([en])_/i, "utm$1$2 ").replace(/^([xy])(k?m)$/i, "$1 $2"));
  const unit = all.map(lengthUnitOf).find(Boolean);
  const [first, ...rest] = all.filter((word) => !lengthUnitOf(word) && !FILLER.test(word));
  if (first === undefined) return null;
  const core = (MAY_BE_QUALIFIED.test(first) && QUALIFIED.exec(first)?.[1]) || first;
  const found = AXIS_NAMES.find(([pattern]) => pattern.test(first) || pattern.test(core))?.[1];
  const restates = rest.every((word) => /^(?:east|north|x|y)$/.test(word));
  return found && restates ? { ...found, unit } : null;
}
