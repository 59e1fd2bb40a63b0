import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import type { PlotOptions } from "@observablehq/plot";
import Papa from "papaparse";
import { columnNames, textTable } from "../../scripts/text-table.js";
import { type FigureOptions, renderFigure } from "../../src/report/chart/chart.js";

export interface Example {
  /** Whether `--full` asked for the paper's size. */
  full: boolean;
  /** Where the files go: out/examples/NAME. */
  folder: string;
  /** Writes CSV, and prints the table. */
  writeTable(file: string, rows: readonly Record<string, unknown>[]): void;
  writeFile(file: string, data: string | Uint8Array): void;
  /** Writes one SVG of all the panels. */
  writeFigure(file: string, panels: readonly PlotOptions[], options?: FigureOptions): Promise<void>;
}

const MOST_ROWS_PRINTED = 60;

export function startExample(name: string): Example {
  const folder = fileURLToPath(new URL(`../../out/examples/${name}`, import.meta.url));

  function writeFile(file: string, data: string | Uint8Array): void {
    const path = join(folder, file);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, data);
    console.log(`Wrote ${relative(".", path)}`);
  }

  return {
    full: process.argv.includes("--full"),
    folder,
    writeFile,
    writeTable(file, rows) {
      console.log(`\n${textTable(rows.slice(0, MOST_ROWS_PRINTED))}`);
      if (rows.length > MOST_ROWS_PRINTED) console.log(`and ${rows.length - MOST_ROWS_PRINTED} more rows`);
      writeFile(file, `${Papa.unparse([...rows], { columns: columnNames(rows), newline: "\n" })}\n`);
    },
    async writeFigure(file, panels, options) {
      writeFile(file, await renderFigure(panels, options));
    },
  };
}
