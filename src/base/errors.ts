/** The one error class. `code` is stable; the message gives the cause, the place and the remedy. */
export class AnisofieldError extends Error {
  override readonly name: string = "AnisofieldError";
  readonly code: string;
  /** Facts for programs, such as the row or the failing pivot. */
  readonly details: Readonly<Record<string, unknown>>;

  constructor(code: string, message: string, details: Record<string, unknown> = {}) {
    super(message);
    this.code = code;
    this.details = details;
  }
}

/** Something that a user should know about a result. `code` is stable. */
export interface Warning {
  code: string;
  message: string;
}

export function hasCode(error: unknown, code: string): error is AnisofieldError {
  return error instanceof AnisofieldError && error.code === code;
}
