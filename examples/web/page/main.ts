import { byId } from "./dom.js";
import { startFilesView } from "./form/files-view.js";
import { startFitting } from "./form/fitting.js";
import { startSettingsView } from "./form/settings-view.js";
import { startResultView } from "./result/result.js";
import { startSimulateView } from "./simulate/simulate-view.js";

function showView(): void {
  const current = location.hash === "#simulate" ? "#simulate" : "#map";
  for (const link of document.querySelectorAll<HTMLAnchorElement>("nav a")) {
    link.ariaCurrent = link.hash === current ? "page" : null;
    byId(`${link.hash.slice(1)}-view`).hidden = link.hash !== current;
  }
}

addEventListener("hashchange", showView);
showView();
startFilesView();
startSettingsView();
startFitting();
startResultView();
startSimulateView();
