import { readFileSync } from "node:fs";
import { readTable } from "../../src/formats/points/read-table.js";
import { readTableFile } from "../../src/io/tables.js";

// Reads each named file, from disk and from memory, and prints the row counts or error codes and the peak memory.
const outcomes: unknown[] = [];
for (const path of process.argv.slice(2)) {
  for (const read of [() => readTableFile(path), () => readTable(readFileSync(path))]) {
    outcomes.push(
      await read().then(
        (table) => table.rowCount,
        (error) => error.code,
      ),
    );
  }
}
console.log(JSON.stringify({ outcomes, megabytes: process.resourceUsage().maxRSS / 1024 }));
