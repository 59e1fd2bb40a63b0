// A browser's bundle holds the larger models only if the page asks for them. Its build turns each import of their
// functions and classes into `optional(…)`: see scripts/build/optional-models.mjs. In Node, imports stay as they are.

import { AnisofieldError } from "./errors.js";

type Callable = (...values: unknown[]) => unknown;

/** The optional models' functions and classes, by the numbers that the build gives them. */
export type OptionalCode = Record<number, Callable>;

export const ENABLE = 'Import enableAllModels from "anisofield", and call enableAllModels() first.';

let provided: OptionalCode = {};

export function provide(code: OptionalCode): void {
  provided = code;
}

/** Acts as the function or class with this number once that is provided, and refuses until then. */
export function optional(key: number, model: string): Callable {
  function standIn(...values: unknown[]): unknown {
    const real = provided[key];
    if (real) return new.target ? Reflect.construct(real, values) : real(...values);
    throw new AnisofieldError(
      "model-not-enabled",
      `This needs the code for ${model}, which a browser's bundle leaves out unless it is asked for. ${ENABLE}`,
    );
  }
  standIn.key = key;
  return Object.defineProperty(standIn, Symbol.hasInstance, {
    value: (value: unknown) => key in provided && value instanceof provided[key],
  });
}

/** Whether a function or class of an optional model would refuse. For what a fit chooses unasked, and can do without. */
export function isLeftOut(code: object): boolean {
  return "key" in code && !((code.key as number) in provided);
}
