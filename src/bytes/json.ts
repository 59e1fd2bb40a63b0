import { AnisofieldError } from "../base/errors.js";
import { countOf } from "../base/text.js";

export const JSON_LIMITS = { characters: 256 * 2 ** 20, depth: 64, containers: 5_000_000 } as const;

const [QUOTE, BACKSLASH, OPEN, CLOSE] = ['"', "\\", "{", "}"].map((character) => character.charCodeAt(0));
/** Setting this bit turns square brackets into curly ones. */
const CURLY = 0x20;

/** Also for the bytes before they are decoded, which may not fit in a string. */
export function refuseLongJson(length: number, name: string): void {
  if (length > JSON_LIMITS.characters) throw tooLarge(name, countOf(JSON_LIMITS.characters, "character"));
}

/** JSON.parse with limits on size and nesting, and errors that name the file. */
export function parseJson(text: string, name: string): unknown {
  refuseLongJson(text.length, name);
  checkStructure(text, name);
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new AnisofieldError(
      "invalid-json",
      `${name} is not valid JSON (${(error as Error).message}). It may be cut short or damaged: save it again.`,
    );
  }
}

/** Counts brackets before anything is built: an empty array takes two characters but dozens of bytes. */
function checkStructure(text: string, name: string): void {
  let depth = 0;
  let containers = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code === QUOTE) {
      for (i++; i < text.length && text.charCodeAt(i) !== QUOTE; i++) if (text.charCodeAt(i) === BACKSLASH) i++;
    } else if ((code | CURLY) === CLOSE) {
      depth--;
    } else if ((code | CURLY) === OPEN) {
      if (++depth > JSON_LIMITS.depth) {
        throw new AnisofieldError(
          "too-deep",
          `${name} is nested more than ${JSON_LIMITS.depth} levels deep, which is the limit. Is it the right file?`,
        );
      }
      if (++containers > JSON_LIMITS.containers) {
        throw tooLarge(name, countOf(JSON_LIMITS.containers, "array or object", "arrays and objects"));
      }
    }
  }
}

function tooLarge(name: string, limit: string): AnisofieldError {
  return new AnisofieldError(
    "too-large",
    `${name} holds more than ${limit}, which is the limit. Simplify or split it.`,
  );
}
