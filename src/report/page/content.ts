import type { Warning } from "../../base/errors.js";
import type { Spelling } from "../../base/respell.js";
import type { Fit } from "../../fit/fit.js";
import type { Labels } from "../map/prediction-map.js";
import type { MapContent } from "../map/prediction-panels.js";
import type { Quantity } from "../quantity.js";

/** What the sections of a report draw on. */
export interface ReportContent {
  fit: Fit;
  map: MapContent;
  /** Those of the fit and of the map. */
  warnings: Warning[];
  quantity: Quantity;
  labels: Labels;
  spelling: Spelling;
}
