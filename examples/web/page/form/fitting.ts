import type { Progress } from "anisofield";
import { byId, formatted, showMessages } from "../dom.js";
import { WHOLE_MAP } from "../result/viewport.js";
import { type Result, type State, state, update, watch } from "../state.js";
import { inPageWords } from "../words.js";
import { Cancelled, Runner } from "../worker/runner.js";
import { filesRead } from "./files.js";
import { requestFor } from "./settings.js";

const fitter = new Runner();

/** A new result keeps the zoom and the place being read if it has the old one's grid, and the threshold if its column. */
function viewAfter(result: Result, old: Result | null): Partial<State> {
  const isSameGrid = JSON.stringify(result.maps.place.grid) === JSON.stringify(old?.maps.place.grid);
  const pinned = isSameGrid && state.pinned ? { x: state.pinned.x, y: state.pinned.y } : null;
  const threshold = result.model.value.column === old?.model.value.column ? state.threshold : null;
  return { pinned, hovered: null, threshold, viewport: isSameGrid ? state.viewport : WHOLE_MAP };
}

async function makeMap(): Promise<void> {
  const request = requestFor(state.inputs, state.survey, state.settings);
  if (!request || state.run.phase === "working") return;
  const onProgress = (progress: Progress): void => update({ run: { phase: "working", progress } });
  const started = performance.now();
  onProgress({ stage: "Reading the files", done: 0 });
  try {
    const result = { ...(await fitter.run("fitAndMap", request, onProgress)), request };
    const seconds = (performance.now() - started) / 1000;
    update({ ...viewAfter(result, state.result), result, run: { phase: "done", seconds } });
    byId("result-title").focus({ preventScroll: true });
    byId("result").scrollIntoView();
  } catch (error) {
    const { message } = error as Error;
    update({ run: error instanceof Cancelled ? { phase: "cancelled" } : { phase: "failed", message } });
  }
}

function showProgress({ stage, done, total }: Progress): void {
  if (byId("stage").textContent !== stage) byId("stage").textContent = stage;
  if (total) byId<HTMLProgressElement>("progress").value = done / total;
  else byId("progress").removeAttribute("value");
}

/** Cancel has a place of its own, so that the second half of a double click on either button does not land on the other. */
function showRun(): void {
  const { run } = state;
  const isWorking = run.phase === "working";
  const isChange = isWorking !== byId("fit").hidden;
  const hadFocus = byId("settings").contains(document.activeElement);
  byId<HTMLFieldSetElement>("fields").disabled = isWorking;
  byId<HTMLButtonElement>("cancel").disabled = !isWorking;
  byId("fit").hidden = isWorking;
  byId("working").hidden = !isWorking;
  if (isChange && hadFocus) byId(isWorking ? "cancel" : "fit").focus();
  if (isWorking) showProgress(run.progress);
  const done = run.phase === "done" ? `Done in ${formatted(run.seconds, 2)} s.` : "";
  byId("fit-note").textContent = run.phase === "cancelled" ? "Cancelled." : done;
  showMessages("fit-error", run.phase === "failed" ? [inPageWords(run.message)] : []);
}

export function startFitting(): void {
  byId("cancel").onclick = () => fitter.cancel();
  // A key that is held down would start and cancel by turns.
  byId("actions").onkeydown = (event) => {
    if (event.repeat && event.key === "Enter") event.preventDefault();
  };
  byId("settings").onsubmit = (event) => {
    event.preventDefault();
    void filesRead().then(makeMap);
  };
  watch(["run"], showRun);
}
