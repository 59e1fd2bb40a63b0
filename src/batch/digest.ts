import { createHash, type Hash } from "node:crypto";
import { TEXT } from "../table/column.js";
import type { Table } from "../table/table.js";

function feed(hash: Hash, value: unknown): void {
  if (ArrayBuffer.isView(value)) {
    hash.update(`${value.constructor.name} ${value.byteLength};`);
    hash.update(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  } else if (Array.isArray(value)) {
    hash.update(`list ${value.length};`);
    for (const item of value) feed(hash, item);
  } else if (typeof value === "object" && value !== null) {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    hash.update("object;");
    feed(
      hash,
      entries.sort(([a], [b]) => (a < b ? -1 : 1)),
    );
  } else hash.update(`${typeof value === "string" ? JSON.stringify(value) : String(value)};`);
}

/** A short hash of plain data. The order of an object's keys, and keys that are undefined, have no say. */
export function digest(value: unknown): string {
  const hash = createHash("sha256");
  feed(hash, value);
  return hash.digest("hex").slice(0, 32);
}

/** A hash of the cells alone, so that rows added elsewhere in the file leave it as it was. */
export function tableDigest({ names, columns, units, geometry, timing }: Table): string {
  const cells = columns.map(({ numbers, forms, texts, mark }) => {
    const written: string[] = [];
    for (let row = 0; row < forms.length; row++) if (forms[row] === TEXT) written.push(texts[numbers[row]]);
    return [forms, numbers.map((number, row) => (forms[row] < TEXT ? number : 0)), JSON.stringify(written), mark];
  });
  return digest({ names, units, geometry, timing, cells });
}

const isLineEnd = (byte: number): boolean => byte === 0x0a || byte === 0x0d;

/** A hash of a file, less its last line end, which is all that a copy to another system changes in a fit.json. */
export function fileDigest(data: string | Uint8Array): string {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  let end = bytes.length;
  while (isLineEnd(bytes[end - 1])) end--;
  return createHash("sha256").update(bytes.subarray(0, end)).digest("hex").slice(0, 32);
}
