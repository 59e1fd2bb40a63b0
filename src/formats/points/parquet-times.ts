// Parquet keeps an instant in UTC. A day that was stamped at local midnight would so move to the day before.
import type { FileMetaData } from "hyparquet";

const MS_PER_MINUTE = 60_000;
/** A zone's name, as a string with its length before it in the schema that Arrow adds to a file. */
const ZONE = /[\s\S]\0{3}([A-Z]\w+\/[\w/+-]+|[+-]\d\d:\d\d|[CEMW]ET)(?=\0)/g;

/** Minutes east of Greenwich at an instant. Null if there is no such zone. */
function offsetsIn(zone: string): ((instant: number) => number) | null {
  const minutes = (text: string): number => {
    const [, sign = "+", hours = 0, rest = 0] = /([+-])(\d\d):(\d\d)/.exec(text) ?? [];
    return Number(`${sign}1`) * (60 * Number(hours) + Number(rest));
  };
  if (/^[+-]/.test(zone)) return () => minutes(zone);
  try {
    const format = new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
    return (instant) => minutes(format.format(instant));
  } catch {
    return null;
  }
}

/** Spells an instant as the clocks of the file's zone showed it. In UTC unless the file names exactly one zone. */
export function localSpelling({ key_value_metadata: notes }: FileMetaData): (instant: Date) => Date | string {
  const schema = atob(notes?.find(({ key }) => key === "ARROW:schema")?.value ?? "");
  const zones = [...new Set(Array.from(schema.matchAll(ZONE), ([, zone]) => zone))].flatMap(
    (zone) => offsetsIn(zone) ?? [],
  );
  if (zones.length !== 1) return (instant) => instant;
  const known = new Map<number, string>();
  return (instant) => {
    const time = instant.getTime();
    if (!known.has(time)) {
      const offset = zones[0](time);
      const clock = new Date(time + offset * MS_PER_MINUTE).toISOString().slice(0, 19);
      const size = new Date(Math.abs(offset) * MS_PER_MINUTE).toISOString().slice(11, 16);
      known.set(time, `${clock}${offset < 0 ? "-" : "+"}${size}`);
    }
    return known.get(time) as string;
  };
}
