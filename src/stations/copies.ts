import { option } from "../base/mentions.js";
import { BLANK, type Column, TEXT, writtenText } from "../table/column.js";
import type { Source } from "../table/numbers.js";
import type { UsableRows } from "./usable-rows.js";

/** Without ids, rows may agree by chance, as two empty hauls at one place do. So few cannot sway a fit. */
const CHANCE_SHARE = 0.005;

function sameCell(column: Column, a: number, b: number): boolean {
  const { numbers, forms } = column;
  return forms[a] < TEXT && forms[b] < TEXT
    ? numbers[a] === numbers[b]
    : writtenText(column, a) === writtenText(column, b);
}

function rowHashes(columns: Column[], rowCount: number): Int32Array {
  const hashes = new Int32Array(rowCount);
  const mix = (hash: number, part: number): number => Math.imul(hash ^ part ^ (hash >>> 15), 0x9e3779b1);
  const number = new Float64Array(1);
  const bits = new Int32Array(number.buffer);
  for (const { numbers, forms, texts } of columns) {
    const ofText = texts.map((text) => {
      let hash = 0;
      for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
      return hash;
    });
    for (let row = 0; row < rowCount; row++) {
      number[0] = forms[row] === BLANK ? 0 : forms[row] === TEXT ? ofText[numbers[row]] : numbers[row] + 0;
      hashes[row] = mix(mix(hashes[row], bits[0]), bits[1]);
    }
  }
  return hashes;
}

/** Leaves out the rows that repeat an earlier one in every cell, which would say that there is no noise. Counts them. */
export function dropCopies({ table, idColumn }: Source, usable: UsableRows): number {
  const rows = usable.rows();
  const hashes = rowHashes(table.columns, table.rowCount);
  const bits = Math.ceil(Math.log2(2 * rows.length + 2));
  const slots = new Int32Array(2 ** bits).fill(-1);
  const copies = new Set<number>();
  for (const row of rows) {
    const isTwin = (other: number): boolean =>
      hashes[other] === hashes[row] && table.columns.every((column) => sameCell(column, row, other));
    let slot = hashes[row] >>> (32 - bits);
    while (slots[slot] >= 0 && !isTwin(slots[slot])) slot = (slot + 1) % slots.length;
    if (slots[slot] >= 0) copies.add(row);
    else slots[slot] = row;
  }
  if (copies.size <= (idColumn < 0 ? CHANCE_SHARE * rows.length : 0)) return 0;
  usable.drop(
    "copied-rows",
    (row) => copies.has(row),
    () => "as exact copies of earlier rows",
    `If they are readings of their own, give ${option("allowRepeats")}.`,
  );
  return copies.size;
}
