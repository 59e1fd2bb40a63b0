import { AnisofieldError } from "../../base/errors.js";
import type { Table } from "../table.js";
import { CsvReader } from "./csv-reader.js";

/** What stands above the data is judged from this much text. */
const START_CHARACTERS = 1 << 20;
/** Text that may have fixed widths is held up to this size, to be read again if no separator fits. */
const MOST_FIXED_CHARACTERS = 1 << 24;

/** How text in fixed widths fails when it is split at spaces. */
const MISFITS = ["uneven-row", "duplicate-column"];

/** Text by its separator, or else by the positions of its columns. */
async function readRows(start: string, rest: AsyncIterable<string> | string[], name: string): Promise<Table> {
  const reader = new CsvReader(name);
  let held: string | null = start.includes("  ") ? "" : null;
  let misfit: unknown;
  const attempt = <Result>(step: () => Result): Result | undefined => {
    try {
      return misfit ? undefined : step();
    } catch (error) {
      if (!(error instanceof AnisofieldError && MISFITS.includes(error.code))) throw error;
      misfit = error;
      return undefined;
    }
  };
  const take = (piece: string): void => {
    held = held !== null && held.length + piece.length <= MOST_FIXED_CHARACTERS ? held + piece : null;
    attempt(() => reader.push(piece));
    if (misfit && held === null) throw misfit;
  };
  take(start);
  for await (const piece of rest) take(piece);
  const table =
    attempt(() => reader.finish()) ?? (held && (await import("./fixed-width.js")).readFixedWidth(held, name));
  if (table) return table;
  throw misfit;
}

/** A table from text that arrives in pieces: delimited, in fixed widths, in the Geo-EAS layout, or under comments. */
export async function readDelimited(pieces: AsyncGenerator<string>, name: string): Promise<Table> {
  let start = "";
  try {
    while (start.length < START_CHARACTERS) {
      const next = await pieces.next();
      if (next.done) break;
      start += next.value;
    }
    if (/^[^\r\n]*(?:\r\n?|\n)[ \t]*\d[\d .,;\t-]*[\r\n]+[ \t]*[^\d\s]/.test(start))
      start = (await import("./geo-eas.js")).withHeaderLine(start);
    if (!/^\s*#/.test(start)) return await readRows(start, pieces, name);
    const { stationBlock, traceLegend } = await import("./comments.js");
    const block = stationBlock(start);
    const table = await readRows(block?.without ?? start, pieces, name);
    const traceCodes = traceLegend(start, table.names);
    if (traceCodes.length > 0) table.traceCodes = traceCodes;
    if (block) table.stationTable = await readRows(block.text, [], name);
    return table;
  } finally {
    await pieces.return(undefined);
  }
}
