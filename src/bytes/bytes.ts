import { joinArrays } from "../base/arrays.js";

export function toBytes(data: Uint8Array | ArrayBuffer | string): Uint8Array {
  if (typeof data === "string") return new TextEncoder().encode(data);
  return ArrayBuffer.isView(data) ? data : new Uint8Array(data);
}

/** Bytes in memory, or a file of which only the parts that are asked for are read. */
export interface ByteSource {
  length: number;
  subarray(start: number, end: number): Uint8Array;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** One character a byte, for headers and magic numbers. */
export function latinText(bytes: Uint8Array): string {
  return new TextDecoder("latin1").decode(bytes);
}

export function joinBytes(chunks: readonly Uint8Array[]): Uint8Array {
  return joinArrays<Uint8Array>(Uint8Array, chunks);
}

/** "PK", and then the number of one of the format's records, which no text holds. */
export function startsLikeZip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 9;
}
