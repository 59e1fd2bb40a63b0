import type { OptionalCode } from "../base/optional-models.js";

/** The build for browsers puts the optional models here, with the code of a worker that has them. Elsewhere none is left out. */
export const leftOut: { code: OptionalCode; workerSource: string } | null = null;
