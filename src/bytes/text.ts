import { joinBytes, latinText, toBytes } from "./bytes.js";

/** Windows-1252 from 0x80 to 0x9F, where it departs from Latin-1. Some Node releases decode it as Latin-1. */
const WINDOWS_1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";
const LINE_FEED = 10;

/** The byte order of UTF-16 text, from its mark or from the zero bytes of its Latin letters; null for other text. */
export function utf16Encoding(bytes: Uint8Array): "utf-16le" | "utf-16be" | null {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const pairs = Math.min(bytes.length >> 1, 256);
  const zeros = [0, 0];
  for (let i = 0; i < 2 * pairs; i++) if (bytes[i] === 0) zeros[i & 1]++;
  if (zeros[1] > pairs / 2 && zeros[0] < pairs / 8) return "utf-16le";
  return zeros[0] > pairs / 2 && zeros[1] < pairs / 8 ? "utf-16be" : null;
}

function decodeUtf8(bytes: Uint8Array): string | null {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return null;
  }
}

function decodeWindows1252(bytes: Uint8Array): string {
  return latinText(bytes).replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]);
}

/** UTF-8 or Windows-1252. Files pasted together may hold both, so then each line is decoded by itself. */
function decodeEightBit(bytes: Uint8Array): string {
  const whole = decodeUtf8(bytes);
  if (whole !== null) return whole;
  const legacy = decodeWindows1252(bytes);
  // How a UTF-8 letter, dash or byte-order mark looks when taken for Windows-1252.
  const garbled = /[Â-Å][^\0-\x7fÀ-ÿ]|â€|ï»¿/;
  if (!garbled.test(legacy)) return legacy;
  const lines: string[] = [];
  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;
    const line = legacy.slice(start, end);
    lines.push((garbled.test(line) ? decodeUtf8(bytes.subarray(start, end)) : null) ?? line);
    start = end;
  }
  return lines.join("");
}

/** Text from UTF-8, UTF-16 or Windows-1252 bytes, without its byte-order mark. */
export function decodeText(bytes: Uint8Array | ArrayBuffer | string): string {
  if (typeof bytes === "string") return bytes.replace(/^\ufeff/, "");
  const view = toBytes(bytes);
  const utf16 = utf16Encoding(view);
  return utf16 ? new TextDecoder(utf16).decode(view) : decodeEightBit(view);
}

/** Decodes a file piece by piece; `head` is its start. Call the result with null at the end. */
export function streamDecoder(head: Uint8Array): (chunk: Uint8Array | null) => string {
  const utf16 = utf16Encoding(head);
  if (utf16) {
    const decoder = new TextDecoder(utf16);
    return (chunk) => (chunk ? decoder.decode(chunk, { stream: true }) : decoder.decode());
  }
  let held: Uint8Array = new Uint8Array(0);
  return (chunk) => {
    if (!chunk) return decodeEightBit(held);
    const bytes = held.length > 0 ? joinBytes([held, chunk]) : chunk;
    // Cuts after a line, or else before the first byte of the last character.
    const cut =
      bytes.lastIndexOf(LINE_FEED) + 1 ||
      Math.max(
        bytes.findLastIndex((byte) => byte >> 6 !== 2),
        bytes.length - 4,
        0,
      );
    held = bytes.slice(cut);
    return decodeEightBit(bytes.subarray(0, cut));
  };
}
