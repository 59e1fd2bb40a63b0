// The small files in which GDAL and ArcGIS keep what they did not write into a raster itself.
import { AnisofieldError } from "../../base/errors.js";
import { toBytes } from "../../bytes/bytes.js";
import { asDamage } from "../../bytes/damage.js";
import { decodeText } from "../../bytes/text.js";
import { crsFromPrj } from "../crs/prj.js";
import { affinePlacement, type BandFacts, fromCentre, type Placement } from "./stored.js";
import { unescapeXml } from "./tiff/gdal-metadata.js";

/** The contents of the files that lie beside a raster, such as dem.tif. */
export interface RasterSidecars {
  /** dem.tif.aux.xml: the system, placement, no-data value, scale and offset. */
  auxXml?: Uint8Array | ArrayBuffer | string;
  /** dem.tif.msk: the cells without data. */
  mask?: Uint8Array | ArrayBuffer;
  /** dem.tfw: the placement of a TIFF that has none. */
  world?: Uint8Array | ArrayBuffer | string;
  /** dem.prj: the system of a file that names none. */
  prj?: Uint8Array | ArrayBuffer | string;
}

/** What an .aux.xml says. */
interface AuxFacts {
  crs?: string;
  placement?: Placement;
  bands: BandFacts[];
}

/** What is known of a raster from outside it. */
export interface ReadContext {
  name: string;
  /** Replaces the file's own system. */
  crs?: string;
  aux: AuxFacts;
  world?: RasterSidecars["world"];
  mask?: Uint8Array;
  furtherNoData: readonly number[];
}

const LONGEST_TEXT_BYTES = 16 * 2 ** 20;
const DEEPEST = 64;
const MOST_BANDS = 10_000;
const TAG = /<(\/?)([\w:.-]+)((?:\s[^<>]*)?\/?)>([^<]*)/g;

export function sidecarText(data: Uint8Array | ArrayBuffer | string, what: string): string {
  if (toBytes(data).length <= LONGEST_TEXT_BYTES) return decodeText(data);
  throw new AnisofieldError(
    "too-large",
    `${what} is over the limit of 16 MiB. Remove it, or its histograms and tables.`,
  );
}

/** Each element, with its path in lower case and the text that follows its opening tag. */
function* elementsOf(xml: string): Generator<{ path: string; attributes: string; text: string }> {
  const open: string[] = [];
  const plain = xml.replace(/<!--[\s\S]*?(?:-->|$)|<!\[CDATA\[([\s\S]*?)(?:\]\]>|$)/g, (_, data = "") =>
    data.replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
  );
  let isWhole = false;
  for (const [, closing, tag, attributes, text] of plain.matchAll(TAG)) {
    const name = tag.toLowerCase();
    if (closing && open.pop() !== name) throw new Error("its tags do not match");
    if (!closing && !attributes.endsWith("/")) {
      if (name.length > 100 || open.push(name) > DEEPEST)
        throw new Error(`it is nested over ${DEEPEST} deep, or damaged`);
      yield { path: open.join("/"), attributes, text: unescapeXml(text).trim() };
    }
    isWhole = open.length === 0;
  }
  if (!isWhole) throw new Error("it is cut short, or is not XML");
}

function numbersOf(text: string, separator: RegExp, count: number, what: string): number[] {
  const numbers = text
    .split(separator, count)
    .map((word) => (word.trim() ? Number(word.replace(",", ".")) : Number.NaN));
  if (numbers.length === count && numbers.every(Number.isFinite)) return numbers;
  throw new Error(`its ${what} is not ${count === 1 ? "a number" : `${count} numbers`}`);
}

function readBandField(band: BandFacts, field: string, text: string): void {
  const number = (): number => numbersOf(text, /\n/, 1, field)[0];
  if (field === "description") band.name = text;
  if (field === "unittype") band.unit = text;
  if (field === "nodatavalue") band.noData = /^[+-]?(?:nan|inf)/i.test(text) ? Number.NaN : number();
  if (field === "scale" || field === "offset") band[field] = number();
}

/** `name` is the raster's. */
export function readAuxXml(data: RasterSidecars["auxXml"], name: string): AuxFacts {
  const facts: AuxFacts = { bands: [] };
  const what = `The .aux.xml beside ${name}`;
  const xml = sidecarText(data ?? "", what);
  if (xml.trim() === "") return facts;
  let band: BandFacts = {};
  try {
    for (const { path, attributes, text } of elementsOf(xml)) {
      const field = /^pamdataset\/pamrasterband\/(\w+)$/.exec(path)?.[1] ?? "";
      if (path === "pamdataset/pamrasterband") {
        const number = Number(/\bband\s*=\s*["'](\d+)/i.exec(attributes)?.[1]);
        if (!(number >= 1 && number <= MOST_BANDS)) throw new Error("a band has no number");
        band = facts.bands[number - 1] ??= {};
      } else if (path.endsWith("/sourcegcps/double")) {
        const message = `${name} was moved by control points, which its .aux.xml holds. Make it north-up with gdalwarp.`;
        throw new AnisofieldError("unsupported-raster", message);
      } else if (text === "") continue;
      else if (path === "pamdataset/srs") facts.crs = crsFromPrj(text) ?? facts.crs;
      else if (path.endsWith("/geodataxform/spatialreference/wkt")) facts.crs ??= crsFromPrj(text) ?? undefined;
      else if (path === "pamdataset/geotransform") {
        facts.placement = affinePlacement(numbersOf(text, /,/, 6, "GeoTransform"), name);
      } else readBandField(band, field, text);
    }
  } catch (error) {
    throw asDamage(error, "invalid-raster", what);
  }
  return facts;
}

/** A world file lists x by column, y by column, x by row, y by row, and the centre of the first cell. */
export function readWorldFile(data: NonNullable<RasterSidecars["world"]>, name: string): Placement {
  const what = `The world file beside ${name}`;
  try {
    const [stepX, yByColumn, xByRow, stepY, x, y] = numbersOf(sidecarText(data, what).trim(), /\s+/, 6, "text");
    return fromCentre(affinePlacement([x, stepX, xByRow, y, yByColumn, stepY], name));
  } catch (error) {
    throw asDamage(error, "invalid-raster", what);
  }
}
