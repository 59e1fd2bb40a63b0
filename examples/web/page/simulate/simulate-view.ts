import { anisotropy } from "anisofield/priors";
import { byId, input, showMessages } from "../dom.js";
import { state, update, watch } from "../state.js";
import { inPageWords } from "../words.js";
import type { FieldRequest } from "../worker/field.js";
import { catchingUp, Runner } from "../worker/runner.js";
import { drawField } from "./field-picture.js";
import { drawPad, watchPad } from "./vector-pad.js";

const runner = new Runner();

const isShown = (): boolean => byId("field").clientWidth > 0;
const wish = (change: Partial<FieldRequest>): void => update({ fieldWanted: { ...state.fieldWanted, ...change } });

const catchUp = catchingUp(
  () => state.fieldWanted !== state.fieldDrawn?.request,
  async () => {
    const request = state.fieldWanted;
    update({ fieldDrawn: { request, field: await runner.run("simulateField", request) } });
  },
);

/** The sliders are set from the state, like the texts, so that a browser's memory of them cannot part the two. */
function showWish(): void {
  if (!isShown()) return;
  const { v, alpha, range } = state.fieldWanted;
  const { ratio, azimuthDegrees } = anisotropy({ v });
  const texts = {
    v: `(${v.map((part) => part.toFixed(2).replace("-", "−")).join(", ")})`,
    ratio: `${ratio.toFixed(1)} times`,
    azimuth: azimuthDegrees === null ? "none" : `${Math.round(azimuthDegrees) % 180}° from north`,
    alpha: `${alpha.toFixed(2)}: ${alpha === 2 ? "Gaussian" : alpha > 1.4 ? "heavy" : "very heavy"}`,
    range: `${range} km, on a 120 km map`,
  };
  for (const [name, text] of Object.entries(texts)) byId(`${name}-text`).textContent = text;
  const azimuth = azimuthDegrees === null ? null : Math.round(azimuthDegrees) % 180;
  for (const [id, value] of Object.entries({ alpha, range, ratio, azimuth })) {
    if (value !== null) input(id).valueAsNumber = value;
  }
  drawPad(v);
  catchUp().then(
    () => showMessages("simulate-error", []),
    (error: Error) => showMessages("simulate-error", [inPageWords(error.message)]),
  );
}

function showField(): void {
  if (isShown() && state.fieldDrawn) drawField(state.fieldDrawn.field, state.fieldDrawn.request);
}

export function startSimulateView(): void {
  watchPad(
    () => state.fieldWanted.v,
    (v) => wish({ v }),
  );
  for (const id of ["alpha", "range"]) input(id).oninput = () => wish({ [id]: input(id).valueAsNumber });
  for (const id of ["ratio", "azimuth"]) {
    input(id).oninput = () =>
      wish({
        v: anisotropy({ ratio: input("ratio").valueAsNumber, azimuthDegrees: input("azimuth").valueAsNumber }).v,
      });
  }
  byId("redraw").onclick = () => wish({ seed: state.fieldWanted.seed + 1 });
  watch(["fieldWanted"], showWish);
  watch(["fieldDrawn"], showField);
  // This also draws the view when it is first shown.
  new ResizeObserver(() => {
    showWish();
    showField();
  }).observe(byId("field"));
}
