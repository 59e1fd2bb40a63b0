import { expect, test } from "vitest";
import { decodeText } from "../../src/bytes/text.js";

test("Windows-1252 is not taken for Latin-1", () => {
  expect(decodeText(Uint8Array.of(0x80, 0x8a, 0x96, 0x9f, 0xf8))).toBe("€Š–Ÿø");
});

test.each(["utf8", "utf16le"] as const)("%s loses its byte-order mark and nothing else", (encoding) => {
  expect(decodeText(Buffer.from("\ufeff雨量 Tromsø", encoding))).toBe("雨量 Tromsø");
});
