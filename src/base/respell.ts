// Reads back the options that a message mentions, so that a front end can spell them its own way.
import type { OptionValue } from "./mentions.js";
import { OPTION_NAMES, type OptionName } from "./option-names.js";

export interface Mention {
  name: OptionName;
  value?: OptionValue;
}

export type Spelling = (mention: Mention) => string;

const MENTION = new RegExp(`(\`(?:${OPTION_NAMES.join("|")})(?:: [^\`]+)?\`)`);

function parsed(text: string): Mention | string {
  const colon = text.indexOf(":");
  if (colon < 0) return { name: text.slice(1, -1) as OptionName };
  try {
    return { name: text.slice(1, colon) as OptionName, value: JSON.parse(text.slice(colon + 1, -1)) };
  } catch {
    return text;
  }
}

/** A message as its stretches of text and the options between them. */
export function messageParts(message: string): (string | Mention)[] {
  return message.split(MENTION).map((part, k) => (k % 2 === 0 ? part : parsed(part)));
}

export function respell(message: string, spelling: Spelling): string {
  return messageParts(message)
    .map((part) => (typeof part === "string" ? part : spelling(part)))
    .join("");
}
