import { sharedPath } from "../../bench/support/hold-out.js";
import { readTableFile } from "../../src/io/tables.js";
import { arrangeTable } from "../../src/stations/arrange.js";
import { groupRows } from "../../src/table/groups.js";
import { cellText, selectRows, type Table } from "../../src/table/table.js";

export const VALUE = "rain_mm";

export interface Day {
  name: string;
  /** The rows of the long table that have a reading. */
  rows: number[];
  wetShare: number;
}

export interface RainRecord {
  title: string;
  /** One row for each gauge and date. */
  table: Table;
  days: Day[];
  border: string;
  tableOf(days: readonly Pick<Day, "rows">[]): Table;
}

/** Paraná's days of 2011, which may not be shipped; without them, Colorado's months of 1981. */
export async function loadRecord(): Promise<RainRecord> {
  const parana = sharedPath("parana/");
  const [title, folder, file] = parana
    ? ["Paraná, 2011", parana, "stations-wide.csv"]
    : ["Colorado, 1981 (../shared/data is absent)", "data/colorado/", "monthly.csv"];
  const table = arrangeTable(await readTableFile(folder + file), { value: VALUE, wide: true });
  const days = groupRows(table, "date").map(({ name, rows: all }) => {
    const rows = [...all].filter((row) => cellText(table, VALUE, row) !== "");
    return { name, rows, wetShare: rows.filter((row) => Number(cellText(table, VALUE, row)) > 0).length / rows.length };
  });
  const tableOf: RainRecord["tableOf"] = (chosen) =>
    selectRows(
      table,
      chosen.flatMap(({ rows }) => rows),
    );
  return { title, table, days, border: `${folder}border.geojson`, tableOf };
}
