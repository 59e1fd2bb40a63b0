// The one place for the page's state. Handlers call `update`, and views `watch` the parts that they show.
import type { GridSimulation, Progress } from "anisofield";
import { BLANK_SETTINGS, type Settings } from "./form/settings.js";
import { type Place, type Viewport, WHOLE_MAP } from "./result/viewport.js";
import type { FieldRequest } from "./worker/field.js";
import type { Describes, FitRequest, Mapped } from "./worker/mapping.js";
import type { Inputs } from "./worker/sources.js";
import type { Survey } from "./worker/survey.js";

export type LayerName = "centre" | "spread" | "exceed";

/** How the latest fit stands. */
export type Run =
  | { phase: "none" | "cancelled" }
  | { phase: "working"; progress: Progress }
  | { phase: "done"; seconds: number }
  | { phase: "failed"; message: string };

/** A place that is being read, and the gauge that was asked for there. */
export interface Cursor extends Place {
  gauge?: number;
}

export interface Result extends Mapped {
  request: FitRequest;
}

export interface State {
  inputs: Inputs;
  isReadingFiles: boolean;
  refusals: string[];
  survey: Survey | null;
  settings: Settings;
  run: Run;
  /** The last fit that succeeded. It stays until another does. */
  result: Result | null;
  /** The user's threshold, which the result's maps may not have caught up with. */
  threshold: number | null;
  layer: LayerName;
  describes: Record<"estimate" | "chance", Describes>;
  viewport: Viewport;
  /** The place that was chosen, and the one under a mouse, which is read in its stead while there is one. */
  pinned: Cursor | null;
  hovered: Cursor | null;
  fieldWanted: FieldRequest;
  fieldDrawn: { request: FieldRequest; field: GridSimulation } | null;
}

const current: State = {
  inputs: { rasters: [] },
  isReadingFiles: false,
  refusals: [],
  survey: null,
  settings: BLANK_SETTINGS,
  run: { phase: "none" },
  result: null,
  threshold: null,
  layer: "centre",
  describes: { estimate: "place", chance: "reading" },
  viewport: WHOLE_MAP,
  pinned: null,
  hovered: null,
  fieldWanted: { v: [0.3, 1], range: 20, alpha: 2, seed: 1 },
  fieldDrawn: null,
};

export const state: Readonly<State> = current;

const watchers: { keys: (keyof State)[]; show(): void }[] = [];

export function update(change: Partial<State>): void {
  const changed = (Object.keys(change) as (keyof State)[]).filter((key) => change[key] !== current[key]);
  Object.assign(current, change);
  for (const { keys, show } of watchers) if (keys.some((key) => changed.includes(key))) show();
}

/** Calls `show` now, and whenever one of these parts is replaced. */
export function watch(keys: (keyof State)[], show: () => void): void {
  watchers.push({ keys, show });
  show();
}
