import { AnisofieldError } from "../base/errors.js";

export type Request =
  | { kind: "share"; key: number; shared: object }
  | { kind: "drop"; key: number }
  | { kind: "run"; task: string; key: number; input: unknown }
  | { kind: "cancel" };

/** A worker says "ready" once, then answers every "run", in order. */
export type Reply =
  | { kind: "ready" }
  | { kind: "output"; output: unknown }
  | { kind: "error"; error: PackedError }
  | { kind: "unknown-task" };

/** Structured cloning keeps an error's message and stack, but neither its class nor its own fields. */
export interface PackedError {
  error: Error;
  own?: { code: string; details: Record<string, unknown> };
}

export function packError(thrown: unknown): PackedError {
  // Node 20 clones a DOMException as an empty object.
  const error = thrown instanceof Error && !(thrown instanceof DOMException) ? thrown : new Error(String(thrown));
  return error instanceof AnisofieldError ? { error, own: { code: error.code, details: error.details } } : { error };
}

export function unpackError({ error, own }: PackedError): Error {
  return own ? new AnisofieldError(own.code, error.message, own.details) : error;
}
