// GDAL keeps what TIFF cannot say of a band in one tag of XML, and escapes each value twice.
import type { Band } from "../../../geo/grid.js";
import type { BandFacts } from "../stored.js";

const ENTITIES: Record<string, string> = { "&amp;": "&", "&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'" };
const ESCAPES = new Map(Object.entries(ENTITIES).map(([entity, character]) => [character, entity]));

const escapeXml = (text: string): string => text.replace(/[&<>"]/g, (character) => ESCAPES.get(character) ?? "");
export const unescapeXml = (text: string): string =>
  text.replace(/&(?:amp|lt|gt|quot|apos);/g, (entity) => ENTITIES[entity]);

type BandRole = "description" | "unittype" | "scale" | "offset";

export function parseBandMetadata(xml: string): (band: number) => BandFacts {
  const items = new Map<string, string>();
  for (const [, attributes, value] of xml.matchAll(/<Item ([^<>]*)>([^<]*)</g)) {
    const [band, role] = [/sample="(\d+)"/, /role="(\w+)"/].map((pattern) => pattern.exec(attributes)?.[1]);
    items.set(`${band} ${role}`, unescapeXml(unescapeXml(value)));
  }
  return (band) => {
    const [name, unit, scale, offset] = ["description", "unittype", "scale", "offset"].map((role) =>
      items.get(`${band} ${role}`),
    );
    const scaling = (scale ?? offset) !== undefined && { scale: Number(scale ?? 1), offset: Number(offset ?? 0) };
    return { ...(name && { name }), ...(unit && { unit }), ...scaling };
  };
}

export function formatBandMetadata(bands: readonly Band[]): string {
  const item = (band: number, role: BandRole, value = ""): string => {
    const text = escapeXml(escapeXml(value.replace(/\p{Cc}/gu, " ")));
    return text && `<Item name="${role.toUpperCase()}" sample="${band}" role="${role}">${text}</Item>`;
  };
  const items = bands.map(({ name, unit }, band) => item(band, "description", name) + item(band, "unittype", unit));
  return `<GDALMetadata>${items.join("")}</GDALMetadata>`;
}
