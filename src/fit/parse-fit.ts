import type { ZodMiniType } from "zod/mini";
import { checkKeys } from "../base/checks.js";
import { AnisofieldError, hasCode } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { parseJson } from "../bytes/json.js";
import type { Fit, FitState } from "./fit.js";
import { describeIssue } from "./saved/common-schema.js";
import { inconsistentPart } from "./saved/consistency.js";
import { fromVersion1, schemaOfVersion1 } from "./saved/version-1.js";
import { schemaOfVersion2 } from "./saved/version-2.js";
import { FIT_FORMAT, FIT_VERSION } from "./saved-fit.js";

let first: ReturnType<typeof schemaOfVersion1> | undefined;
let second: ReturnType<typeof schemaOfVersion2> | undefined;

function damaged(name: string, cause: string): AnisofieldError {
  return new AnisofieldError("damaged-fit", `${name} is damaged: ${cause}. Copy it again, or run the fit again.`);
}

function notAFit(name: string): AnisofieldError {
  return new AnisofieldError(
    "not-a-fit",
    `${name} is not a saved fit. Give the fit.json that "anisofield fit" writes with ${option("out")}.`,
  );
}

function parsed(text: string, name: string): { format?: unknown; version?: unknown } | null {
  try {
    return parseJson(text, name) as object | null;
  } catch (error) {
    if (hasCode(error, "too-large")) throw error;
    const isOurs = text.trim() === "" || text.trimStart().startsWith("{");
    throw isOurs ? damaged(name, "it is cut short, or is not valid JSON") : notAFit(name);
  }
}

/** The compiler holds each version's shape to the live one here, so a rename cannot change a format unnoticed. */
function decoded(version: unknown, content: object, name: string): Omit<Fit, "seconds"> & { state: FitState } {
  function checked<Shape>(schema: ZodMiniType<Shape>): Shape {
    const result = schema.safeParse(content);
    if (result.success) return result.data;
    throw damaged(name, describeIssue(result.error.issues[0]));
  }
  first ??= schemaOfVersion1("read");
  second ??= schemaOfVersion2("read");
  if (version === 2) return checked(second);
  if (version !== 1) throw damaged(name, "its format version is missing or impossible");
  const { state, ...summary } = checked(first);
  return { ...summary, state: { ...state, posterior: state.posterior && fromVersion1(state.posterior) } };
}

/** Reads what `serializeFit` wrote, in this or any earlier release. `name` is the file's, for messages. */
export function parseFit(saved: string | Uint8Array | ArrayBuffer, options: { name?: string } = {}): Fit {
  checkKeys("parseFit", options, ["name"]);
  const name = options.name ?? "The file";
  if (typeof saved !== "string" && !ArrayBuffer.isView(saved) && !(saved instanceof ArrayBuffer)) {
    throw new AnisofieldError("not-a-fit", "parseFit takes the text or the bytes of a saved fit, not parsed JSON.");
  }
  const text = typeof saved === "string" ? saved.replace(/^\uFEFF/, "") : new TextDecoder().decode(saved);
  const object = parsed(text, name);
  if (object?.format !== FIT_FORMAT) throw notAFit(name);
  const { format: _format, version, ...content } = object;
  if (typeof version === "number" && version > FIT_VERSION) {
    throw new AnisofieldError(
      "newer-fit",
      `${name} has format version ${version}, and this anisofield reads up to version ${FIT_VERSION}. Upgrade anisofield.`,
      { version, supported: FIT_VERSION },
    );
  }
  const fit: Fit = { ...decoded(version, content, name), seconds: 0 };
  const part = inconsistentPart(fit);
  if (part !== null) throw damaged(name, `the ${part} and the rest of it do not agree`);
  return fit;
}
