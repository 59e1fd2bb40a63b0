import { AnisofieldError } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { viewOf } from "../../bytes/bytes.js";
import { decodeText } from "../../bytes/text.js";

type Value = string | number | boolean | null;
type Decode = (bytes: Uint8Array) => string;

const MOST_CELLS = 10_000_000;
const END_OF_FIELDS = 0x0d;
const DELETED = 0x2a;
/** The code pages of the header's language byte. Many programs write Windows-1252's whatever they store. */
const LANGUAGE_BYTES: Record<string, number[]> = {
  437: [1, 11, 13, 15, 17, 21, 24, 25, 27],
  737: [106, 134],
  850: [2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55],
  852: [31, 34, 35, 64, 100, 135],
  857: [107, 136],
  860: [36],
  861: [103],
  863: [28, 108],
  865: [8, 23, 102],
  866: [38, 101],
  874: [80, 124],
  932: [19, 123],
  936: [77, 122],
  949: [78, 121],
  950: [79, 120],
  1250: [200],
  1251: [201],
  1253: [203],
  1254: [202],
  1257: [204],
};
const PAGE_LABELS: Record<string, string | undefined> = {
  866: "ibm866",
  932: "shift_jis",
  936: "gbk",
  949: "euc-kr",
  950: "big5",
};
/** The letters of the DOS code pages from 0x80, which TextDecoder lacks. */
const DOS_LETTERS: Record<string, string | undefined> = {
  437: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0",
  737: "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩαβγδεζηθικλμνξοπρσςτυφχψ░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀ωάέήϊίόύϋώΆΈΉΊΌΎΏ±≥≤ΪΫ÷≈°∙·√ⁿ²■\u00a0",
  775: "ĆüéāäģåćłēŖŗīŹÄÅÉæÆōöĢ¢ŚśÖÜø£Ø×¤ĀĪóŻżź”¦©®¬½¼Ł«»░▒▓│┤ĄČĘĖ╣║╗╝ĮŠ┐└┴┬├─┼ŲŪ╚╔╩╦╠═╬Žąčęėįšųūž┘┌█▄▌▐▀ÓßŌŃõÕµńĶķĻļņĒŅ’\u00ad±“¾¶§÷„°∙·¹³²■\u00a0",
  850: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u00ad±‗¾¶§÷¸°¨·¹³²■\u00a0",
  852: "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐└┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u00ad˝˛ˇ˘§÷¸°¨˙űŘř■\u00a0",
  855: "ђЂѓЃёЁєЄѕЅіІїЇјЈљЉњЊћЋќЌўЎџЏюЮъЪаАбБцЦдДеЕфФгГ«»░▒▓│┤хХиИ╣║╗╝йЙ┐└┴┬├─┼кК╚╔╩╦╠═╬¤лЛмМнНоОп┘┌█▄Пя▀ЯрРсСтТуУжЖвВьЬ№\u00adыЫзЗшШэЭщЩчЧ§■\u00a0",
  857: "ÇüéâäàåçêëèïîıÄÅÉæÆôöòûùİÖÜø£ØŞşáíóúñÑĞğ¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ºªÊËÈ�ÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµ�×ÚÛÙìÿ¯´\u00ad±�¾¶§÷¸°¨·¹³²■\u00a0",
  860: "ÇüéâãàÁçêÊèÍÔìÃÂÉÀÈôõòÚùÌÕÜ¢£Ù₧ÓáíóúñÑªº¿Ò¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0",
  861: "ÇüéâäàåçêëèÐðÞÄÅÉæÆôöþûÝýÖÜø£Ø₧ƒáíóúÁÍÓÚ¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0",
  863: "ÇüéâÂà¶çêëèïî‗À§ÉÈÊôËÏûù¤ÔÜ¢£ÙÛƒ¦´óú¨¸³¯Î⌐¬½¼¾«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0",
  865: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø₧ƒáíóúñÑªº¿⌐¬½¼¡«¤░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0",
};

/** The records of a dBASE table; null for one that is marked as deleted. `codePage` is the text of the .cpg file. */
export function readDbf(dbf: Uint8Array, codePage: string, name: string): (Record<string, Value> | null)[] {
  const view = viewOf(dbf);
  const [count, start, length] = [view.getUint32(4, true), view.getUint16(8, true), view.getUint16(10, true)];
  if (length === 0 || start + count * length > dbf.length) throw new Error("its .dbf is cut short or damaged");
  const decode = decoderFor(
    codePage.trim() || Object.keys(LANGUAGE_BYTES).find((page) => LANGUAGE_BYTES[page].includes(dbf[29])) || "",
  );
  const fields: { name: string; type: string; from: number; to: number }[] = [];
  for (let at = 32, from = 1; at + 32 <= start && dbf[at] !== END_OF_FIELDS; from += dbf[at + 16], at += 32) {
    const [fieldName] = decode(dbf.subarray(at, at + 11)).split("\0");
    fields.push({ name: fieldName.trim(), type: String.fromCharCode(dbf[at + 11]), from, to: from + dbf[at + 16] });
  }
  if (fields.some(({ to }) => to > length)) throw new Error("the fields of its .dbf are damaged");
  if (count * Math.max(fields.length, 10) > MOST_CELLS) {
    throw new AnisofieldError(
      "too-large",
      `${name} has more than ${countOf(MOST_CELLS, "attribute")}. Drop some fields.`,
    );
  }
  return Array.from({ length: count }, (_, index) => {
    const record = dbf.subarray(start + index * length, start + (index + 1) * length);
    if (record[0] === DELETED) return null;
    return Object.fromEntries(
      fields.map((field) => [field.name, parse(decode(record.subarray(field.from, field.to)), field.type)]),
    );
  });
}

function decoderFor(codePage: string): Decode {
  const page = codePage.toLowerCase().replace(/^(?:ansi|oem|cp|ibm|windows)[ -]?(?=\d)/, "");
  const letters = /^\d+$/.test(page) && DOS_LETTERS[page];
  if (letters) return (bytes) => Array.from(bytes, (byte) => letters[byte - 128] ?? String.fromCharCode(byte)).join("");
  const label = page
    .replace(/^(?:iso.?)?8859.?/, "iso-8859-")
    .replace(/^\d+$/, (id) => PAGE_LABELS[id] ?? `windows-${id}`);
  try {
    const decoder = new TextDecoder(label);
    // These two are often claimed for each other, and can be told apart by the text.
    return ["utf-8", "windows-1252"].includes(decoder.encoding) ? decodeText : (bytes) => decoder.decode(bytes);
  } catch {
    return decodeText;
  }
}

function parse(padded: string, type: string): Value {
  const text = padded.replaceAll("\0", " ").trim();
  if (text === "") return null;
  if (type === "L") return /^[tyfn]/i.test(text) ? /^[ty]/i.test(text) : null;
  if (type === "D") return /^0+$/.test(text) ? null : text.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  if (type !== "N" && type !== "F") return text;
  const value = Number(text.replace(",", "."));
  // An identifier too long for a double keeps its digits.
  if (/^\d+$/.test(text) && !Number.isSafeInteger(value)) return text;
  return Number.isFinite(value) ? value : null;
}
