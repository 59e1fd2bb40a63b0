import { countOf } from "../../../../src/base/text.js";
import { byId, element, input, showMessages } from "../dom.js";
import { state, watch } from "../state.js";
import { inPageWords } from "../words.js";
import type { Source } from "../worker/sources.js";
import { addFiles, isExample, openExample, removeFile } from "./files.js";

/** Files may be dropped anywhere on the page, which the browser would otherwise leave to show one. */
function acceptDrops(): void {
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    document.addEventListener(type, (event) => {
      const hasFiles = Boolean(event.dataTransfer?.types.includes("Files"));
      document.body.classList.toggle("over", type === "dragover" && hasFiles);
      if (!hasFiles) return;
      event.preventDefault();
      if (type !== "drop") return;
      location.hash = "#map";
      void addFiles([...(event.dataTransfer?.files ?? [])]);
    });
  }
}

function fileItem(role: string, source?: Source): HTMLElement[] {
  if (!source) return [];
  const { file, sidecars } = source;
  const remove = Object.assign(element("button", "Remove"), { type: "button", ariaLabel: `Remove ${file.name}` });
  remove.onclick = () => removeFile(source).then(() => byId("choose").focus());
  const extras = sidecars.length > 0 ? `, with ${sidecars.map(({ name }) => name).join(", ")}` : "";
  return [element("li", element("span", file.name, element("small", role + extras)), remove)];
}

function showFiles(): void {
  const { gauges, stations, rasters, boundary } = state.inputs;
  byId("file-list").replaceChildren(
    ...fileItem(`Readings: ${countOf(state.survey?.rows ?? 0, "row")}`, gauges),
    ...fileItem("The gauges' places", stations),
    ...rasters.flatMap((raster) => fileItem("Raster of a covariate", raster)),
    ...fileItem("Boundary", boundary),
  );
}

function note(): string {
  const { inputs, isReadingFiles } = state;
  if (isReadingFiles) return "Reading…";
  if (inputs.gauges && isExample(inputs.gauges))
    return "Colorado's precipitation in 1981, with its terrain and border.";
  if (inputs.gauges) return "Drop more files to add a raster or a boundary, or to change the readings.";
  return "Drop a table here, such as CSV or Excel, with each gauge's coordinates and reading. Rasters of covariates and a boundary can come with it, or later.";
}

function showNotes(): void {
  const { inputs, refusals, survey } = state;
  byId("file-note").textContent = note();
  byId("file-list").ariaBusy = String(state.isReadingFiles);
  const problems = inputs.gauges && survey?.problem ? [survey.problem] : [];
  showMessages(
    "file-error",
    [...refusals, ...problems].map((message) => inPageWords(message)),
  );
}

export function startFilesView(): void {
  acceptDrops();
  byId("choose").onclick = () => input("file").click();
  input("file").onchange = () => {
    void addFiles([...(input("file").files ?? [])]);
    // Cleared, so that the same file can be chosen again once it is mended.
    input("file").value = "";
  };
  byId("example").onclick = () => openExample().then(() => byId("fit").focus());
  watch(["inputs", "survey"], showFiles);
  watch(["inputs", "survey", "isReadingFiles", "refusals"], showNotes);
}
