import { AnisofieldError } from "../base/errors.js";

/** Why one group has no result. `code` is stable. */
export interface Failure {
  code: string;
  message: string;
}

/** An error as data, so that the other groups can go on. An abort is thrown again. */
export function failureOf(error: unknown, signal?: AbortSignal): Failure {
  signal?.throwIfAborted();
  if (error instanceof AnisofieldError) return { code: error.code, message: error.message };
  const cause = error instanceof Error ? error.message : String(error);
  return { code: "internal", message: `An unexpected fault: ${cause}. Please report it.` };
}
