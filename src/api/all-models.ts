import { provide } from "../base/optional-models.js";
import { replaceWorkers } from "../threads/pool.js";
import { leftOut } from "./optional-code.js";

let isEnabled = false;

/**
 * Adds the models that a browser's bundle otherwise leaves out, such as families, time and `model: "auto"`.
 * Call it once, before any call that needs them. In Node every model is always there, and it does nothing.
 */
export function enableAllModels(): void {
  if (isEnabled || !leftOut) return;
  isEnabled = true;
  provide(leftOut.code);
  replaceWorkers(leftOut.workerSource);
}
