// The threshold's field, and keeping the maps up with it.
import { withUnit } from "../../../../src/report/quantity.js";
import { byId, input, showMessages } from "../dom.js";
import { state, update, watch } from "../state.js";
import { inPageWords } from "../words.js";
import { catchingUp, Runner } from "../worker/runner.js";
import { unitOf } from "./layers.js";

const TYPING_PAUSE_MS = 500;
/** For all work on a finished fit. */
export const resultRunner = new Runner();

export function isThresholdBehind(): boolean {
  const { result, threshold } = state;
  return result !== null && threshold !== null && threshold !== result.threshold;
}

/** Resolves once the result's maps are for the threshold that was typed. */
export const catchUpThreshold = catchingUp(isThresholdBehind, async () => {
  const { result, threshold } = state;
  if (!result || threshold === null) return;
  const { model, rasters } = result;
  const maps = await resultRunner.run("mapsOf", { model, rasters, threshold });
  if (state.result === result) update({ result: { ...result, maps, threshold } });
});

export async function showingFailure(work: () => Promise<void>): Promise<void> {
  showMessages("result-error", []);
  await work().catch((error: Error) => showMessages("result-error", [inPageWords(error.message)]));
}

function showThreshold(): void {
  const { result, threshold } = state;
  if (!result) return;
  byId("threshold-unit").textContent = withUnit("", unitOf(result));
  // A number that is half typed is left alone.
  if (document.activeElement !== input("threshold")) input("threshold").value = String(threshold ?? result.threshold);
}

export function startThreshold(): void {
  const field = input("threshold");
  const apply = (): Promise<void> => showingFailure(catchUpThreshold);
  let pause: number | undefined;
  field.oninput = () => Number.isFinite(field.valueAsNumber) && update({ threshold: field.valueAsNumber });
  field.onchange = apply;
  field.onblur = showThreshold;
  byId("toolbar").onsubmit = (event) => event.preventDefault();
  watch(["result", "settings"], showThreshold);
  watch(["result", "threshold"], () => {
    clearTimeout(pause);
    if (isThresholdBehind()) pause = window.setTimeout(apply, TYPING_PAUSE_MS);
  });
}
