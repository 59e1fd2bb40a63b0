import { AnisofieldError } from "../base/errors.js";

/** Whatever a reader threw, as our own error: binary readers simply run off the end of a damaged file. */
export function asDamage(error: unknown, code: string, what: string): AnisofieldError {
  if (error instanceof AnisofieldError) return error;
  const plain = error instanceof Error && error.name === "Error";
  const cause = plain ? error.message : "it is cut short or damaged";
  return new AnisofieldError(code, `${what} cannot be read: ${cause}. Export or download it again.`);
}
