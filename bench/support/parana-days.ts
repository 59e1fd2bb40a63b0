import { readTableFile } from "../../src/io/tables.js";
import { Random } from "../../src/numeric/random.js";
import { cellText } from "../../src/table/table.js";

export interface Gauge {
  lon: number;
  lat: number;
  rain: number;
}

export interface Day {
  date: string;
  training: Gauge[];
  /** Every fourth gauge that has a reading. */
  test: Gauge[];
}

/** Seeded days of Paraná's wide table on which at least a tenth of the gauges are wet. */
export async function wetDays(path: string, count: number, seed = 1): Promise<Day[]> {
  const table = await readTableFile(path);
  const dates = table.names.filter((name) => /^\d{4}-/.test(name));
  const days: Day[] = [];
  for (const k of new Random(seed, "days").permutation(dates.length)) {
    const rows = [...Array(table.rowCount).keys()].filter((row) => cellText(table, dates[k], row) !== "");
    const gauges = rows.map((row) => {
      const [lon, lat, rain] = ["lon", "lat", dates[k]].map((name) => Number(cellText(table, name, row)));
      return { lon, lat, rain };
    });
    if (gauges.filter(({ rain }) => rain > 0).length < gauges.length / 10) continue;
    days.push({
      date: dates[k],
      training: gauges.filter((_, i) => i % 4 !== 0),
      test: gauges.filter((_, i) => i % 4 === 0),
    });
    if (days.length === count) break;
  }
  return days;
}
