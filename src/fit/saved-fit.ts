import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import { JSON_LIMITS } from "../bytes/json.js";
import { checkFit, type Fit, stateOf } from "./fit.js";
import { arrayType, describeIssue } from "./saved/common-schema.js";
import { schemaOfVersion1, toVersion1 } from "./saved/version-1.js";
import { schemaOfVersion2 } from "./saved/version-2.js";

export const FIT_FORMAT = "anisofield-fit";
/** The newest version that this release reads and writes. */
export const FIT_VERSION = 2;

const BYTES_PER_CALL = 0x6000;
/** A reading takes up to some 200 characters at the mode, and the mesh needs room too. */
const MOST_SAVED_READINGS = 1_000_000;

/** Before the work of a fit that could not be saved. */
export function refuseUnsavable(readings: number): void {
  if (readings <= MOST_SAVED_READINGS) return;
  const sizes = `${countOf(MOST_SAVED_READINGS, "reading")}, and there are ${countOf(readings, "reading")}`;
  throw new AnisofieldError(
    "too-large",
    `A saved fit holds up to ${sizes}. Fit fewer at a time, as with ${option("each")}.`,
  );
}

/** What `parseFit` would refuse is never written. */
function refuseUnreadable(characters: number): void {
  if (characters <= JSON_LIMITS.characters) return;
  throw new AnisofieldError(
    "too-large",
    `The saved fit would take over ${JSON_LIMITS.characters / 2 ** 20} MiB, and could not be read back. Fit fewer readings at a time, as with ${option("each")}, or use ${option("method", "mode")}.`,
  );
}

/** Typed arrays are little-endian on every machine that runs WebAssembly natively. */
export function toBase64({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  let text = "";
  for (let first = 0; first < bytes.length; first += BYTES_PER_CALL) {
    text += btoa(Reflect.apply(String.fromCharCode, null, bytes.subarray(first, first + BYTES_PER_CALL)));
  }
  return text;
}

function encode(value: unknown): unknown {
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  if (!ArrayBuffer.isView(value)) return value;
  return { type: arrayType(value), base64: toBase64(value) };
}

let schemas: [ReturnType<typeof schemaOfVersion1>, ReturnType<typeof schemaOfVersion2>] | undefined;

/** The fit in the oldest version that can say it. Keys that a caller has added to the fit itself are not saved. */
function savedForm(fit: Fit): object {
  schemas ??= [schemaOfVersion1("write"), schemaOfVersion2("write")];
  const [first, second] = schemas;
  const own = Object.fromEntries(Object.entries(fit).filter(([key]) => Object.hasOwn(second.shape, key)));
  const state = stateOf(fit);
  const posterior = state.posterior && toVersion1(state.posterior);
  if (posterior || !state.posterior) {
    const older = first.safeParse({ ...own, state: { ...state, posterior } });
    if (older.success) return { version: 1, ...older.data };
  }
  const newer = second.safeParse(own);
  if (newer.success) return { version: 2, ...newer.data };
  throw new AnisofieldError(
    "invalid-fit",
    `This fit cannot be saved: ${describeIssue(newer.error.issues[0])}. Save the result of fit or parseFit as it is.`,
  );
}

/** A fit as JSON text, which `parseFit` reads in this and every later release. Equal fits give equal text. */
export function serializeFit(fit: Fit): string {
  checkFit(fit, "serializeFit");
  // Counted on the way, since a string has a greatest length too.
  let bytes = 0;
  const counted = (_key: string, value: unknown): unknown => {
    if (ArrayBuffer.isView(value)) bytes += value.byteLength;
    refuseUnreadable((4 * bytes) / 3);
    return encode(value);
  };
  const text = `${JSON.stringify({ format: FIT_FORMAT, ...savedForm(fit) }, counted)}\n`;
  refuseUnreadable(text.length);
  return text;
}
