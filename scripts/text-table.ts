import { formatNumber } from "../src/base/text.js";

/** The keys of all rows, in the order first seen. */
export function columnNames(rows: readonly object[]): string[] {
  return [...new Set(rows.flatMap((row) => Object.keys(row)))];
}

/** Rows as an aligned Markdown table, with numbers to four digits. */
export function textTable(rows: readonly Record<string, unknown>[]): string {
  const columns = columnNames(rows).map((name) => {
    const values = rows.map((row) => row[name] ?? "");
    const cells = values.map((value) => (typeof value === "number" ? formatNumber(value, 4) : String(value)));
    const width = cells.reduce((most, cell) => Math.max(most, cell.length), Math.max(3, name.length));
    const numeric = values.some((value) => typeof value === "number");
    return [name, "-".repeat(width), ...cells].map((cell) => (numeric ? cell.padStart(width) : cell.padEnd(width)));
  });
  return (columns[0] ?? []).map((_, line) => `| ${columns.map((cells) => cells[line]).join(" | ")} |`).join("\n");
}
