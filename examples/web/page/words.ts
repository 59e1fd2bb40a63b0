// The library's messages in the page's words: an option becomes its control, and a remedy without one is left out.

import type { OptionName } from "../../../src/base/option-names.js";
import { type Mention, messageParts } from "../../../src/base/respell.js";

interface Control {
  label: string;
  /** For a tick box: the option's value when it is ticked. */
  ticked?: Mention["value"];
  /** Words for the option's values. */
  choices?: Record<string, string>;
}

export const CONTROLS: Partial<Record<OptionName, Control>> = {
  allowRepeats: { label: "Allow several gauges at one place", ticked: true },
  angles: {
    label: "Degrees are written as",
    choices: { decimal: "Decimals", dm: "Degrees and minutes", dms: "With seconds too" },
  },
  covariates: { label: "Covariates" },
  crs: { label: "Coordinate system" },
  dateOrder: { label: "Order of dates", choices: { dmy: "Day first", mdy: "Month first" } },
  decimal: { label: "Decimal mark", choices: { ".": "Point", ",": "Comma" } },
  exclude: { label: "Gauges to leave out" },
  id: { label: "Gauge name" },
  isotropic: { label: "The same in all directions", ticked: true },
  keepFar: { label: "Keep far-off gauges", ticked: true },
  method: { label: "Quick fit", ticked: "mode" },
  missing: { label: "Codes for missing values" },
  noise: { label: "Expect faulty gauges", ticked: "stable" },
  rain: { label: "These are rain amounts", ticked: true },
  scales: { label: "Add a broad scale", ticked: 2 },
  sheet: { label: "Sheet" },
  trace: { label: "Codes for a trace" },
  trend: { label: "Add a trend", ticked: true },
  value: { label: "Column to map" },
  where: { label: "Use only rows where" },
  x: { label: "Longitude or x" },
  y: { label: "Latitude or y" },
};

const labelOf = (name: OptionName): string => `“${CONTROLS[name]?.label}”`;

/** Options that the page takes as files. */
const FILES: Partial<Record<OptionName, string>> = {
  boundary: "a boundary file",
  rasters: "a raster file",
  stations: "a second file",
};

/** What to say in place of a remedy that is left out, by the warning's code. */
const OTHER_REMEDIES: Record<string, string> = {
  "mesh-too-coarse": "For the detail, map a smaller region.",
  "not-converged": `Check the flagged gauges, or try ${labelOf("isotropic")}.`,
  "outside-mesh": "To reach further, add a boundary file.",
  "unresolved-structure": "Map each cluster of gauges on its own.",
};

function spelt({ name, value }: Mention): string | undefined {
  const control = CONTROLS[name];
  if (!control) return FILES[name];
  const label = labelOf(name);
  if (value === undefined) return label;
  if (control.ticked !== undefined) return value === control.ticked ? label : undefined;
  const items = [value].flat().map((item) => control.choices?.[String(item)] ?? item);
  return `"${items.join('", "')}" under ${label}`;
}

/** For texts whose sentences cannot be dropped, such as the report's own. */
export function asControl(mention: Mention): string {
  return spelt(mention) ?? "a setting that only the command-line program has";
}

/** Stands for an option that has no control, until the clause that holds it is dropped. */
const ABSENT = "\uffff";
const isOffered = (text: string): boolean => !text.includes(ABSENT);

/** Keeps the alternatives that the page offers. If the first is lost, so are those that lean on it for a verb or an "it". */
function offeredChoices(clause: string): string {
  const choices = clause.split(/(?=, or )/);
  if (isOffered(choices[0])) return choices.filter(isOffered).join("");
  const whole = choices.filter((choice) => isOffered(choice) && /^, or [a-z]+ (?!it )/.test(choice));
  return whole.join("").replace(", or ", /^[:;] /.exec(clause)?.[0] ?? "");
}

/** A sentence without the asides and clauses that name an absent option. A cause before a colon stays. */
function offeredPart(sentence: string): string {
  if (isOffered(sentence)) return sentence;
  const clauses = sentence
    .replace(/ \([^()]*\uffff[^()]*\)|(?<=”) or \uffff|\.$/g, "")
    .split(/(?=[:;] )/)
    .map(offeredChoices);
  const text = clauses.join("").replace(/^[:;] (?:or |until then, )?/, "");
  return text && `${text[0].toUpperCase()}${text.slice(1)}.`;
}

function withTicks(text: string): string {
  const boxes = Object.values(CONTROLS).filter(({ ticked }) => ticked !== undefined);
  const asked = new RegExp(`\\b([Gg])ive (?=“(?:${boxes.map(({ label }) => label).join("|")})”)`, "g");
  return text.replace(asked, (_, first) => (first === "G" ? "Tick " : "tick "));
}

export function inPageWords(message: string, code = ""): string {
  const text = messageParts(message)
    .map((part) => (typeof part === "string" ? part : (spelt(part) ?? ABSENT)))
    .join("");
  if (isOffered(text)) return withTicks(text);
  const sentences = [...text.split(/(?<=\.) (?=[A-Z“\uffff])/).map(offeredPart), OTHER_REMEDIES[code]];
  // A message that is all about such an option must still say something.
  return withTicks(sentences.filter(Boolean).join(" ") || text.replaceAll(ABSENT, "a setting that this page lacks"));
}
