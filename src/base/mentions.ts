// A message names an option with `option`, which writes its name and JSON value between backticks: `noise: "stable"`.
// That is the library's spelling, and as plain text it survives threads, queues and saved fits. A front end reads the
// options back as data, and spells them its own way.
import { OPTION_NAMES, type OptionName } from "./option-names.js";

type Scalar = string | number | boolean;
export type OptionValue = Scalar | readonly Scalar[] | Readonly<Record<string, Scalar>>;

export interface Mention {
  name: OptionName;
  value?: OptionValue;
}

export type Spelling = (mention: Mention) => string;

export function option(name: OptionName, value?: OptionValue): string {
  return value === undefined ? `\`${name}\`` : `\`${name}: ${JSON.stringify(value).replaceAll("`", "\\u0060")}\``;
}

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
