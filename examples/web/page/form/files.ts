// Adding and removing files. These steps run one after another, so that files dropped in quick turns all arrive.
import { type State, state, update } from "../state.js";
import type { Admission } from "../worker/admit.js";
import { Runner } from "../worker/runner.js";
import type { Inputs, Source } from "../worker/sources.js";
import { type Settings, settingsFor, tableRequest } from "./settings.js";

const EXAMPLE = ["stations.csv", "dem.asc", "border.geojson"];
/** The example's files are told from a user's of the same name by this time of last change. */
const EXAMPLE_TIME = Date.UTC(1981, 11, 31);
const reader = new Runner();
let queue = Promise.resolve();

export const isExample = ({ file }: Source): boolean => file.lastModified === EXAMPLE_TIME;

/** Applies a step's change. If the step fails, it is refused and all else stays. */
function inTurn(step: () => Promise<Partial<State>>): Promise<void> {
  queue = queue.then(async () => {
    update({ isReadingFiles: true, refusals: [] });
    const change = await step().catch((error: Error) => ({ refusals: [error.message] }));
    update({ ...change, isReadingFiles: false });
  });
  return queue;
}

/** The change that puts these tables to use. */
async function surveyed(inputs: Inputs, reading: Partial<Settings> = {}): Promise<Partial<State>> {
  if (!inputs.gauges) return { inputs };
  const request = tableRequest(inputs.gauges, inputs.stations, { ...state.settings, ...reading });
  const survey = await reader.run("survey", request);
  return { inputs, survey, settings: settingsFor(survey, state.survey, { ...state.settings, ...reading }) };
}

function withArrivals(inputs: Inputs, { gauges, stations, rasters, boundary }: Admission["arrived"]): Inputs {
  const isKept = (old: Source): boolean => !rasters.some(({ file }) => file.name === old.file.name);
  return {
    ...inputs,
    ...(gauges && { gauges, stations }),
    rasters: [...inputs.rasters.filter(isKept), ...rasters],
    boundary: boundary ?? inputs.boundary,
  };
}

function without(inputs: Inputs, isRemoved: (source: Source) => boolean): Inputs {
  const kept = (source?: Source): Source | undefined => (source && !isRemoved(source) ? source : undefined);
  const { gauges, stations, rasters, boundary } = inputs;
  return { gauges: kept(gauges), stations: kept(stations), rasters: rasters.filter(kept), boundary: kept(boundary) };
}

async function admitted(files: File[], inputs: Inputs): Promise<Partial<State>> {
  const { arrived, refusals } = await reader.run("admit", { files, inputs });
  if (!arrived.gauges) return { inputs: withArrivals(inputs, arrived), refusals };
  // The example's terrain and border leave with its gauges.
  const own = without(inputs, isExample);
  return { ...(await surveyed(withArrivals(own, arrived), { sheet: "" })), refusals };
}

export function addFiles(files: File[]): Promise<void> {
  return inTurn(() => admitted(files, state.inputs));
}

async function fetchExample(name: string): Promise<File> {
  const response = await fetch(`colorado/${name}`).catch(() => null);
  if (!response?.ok) throw new Error("The example could not be loaded. Check that the page's server is still running.");
  return new File([await response.blob()], name, { lastModified: EXAMPLE_TIME });
}

export function openExample(): Promise<void> {
  return inTurn(async () => admitted(await Promise.all(EXAMPLE.map(fetchExample)), { rasters: [] }));
}

export function removeFile(source: Source): Promise<void> {
  return inTurn(async () => {
    const inputs = without(state.inputs, (other) => other === source);
    return source === state.inputs.stations ? surveyed(inputs) : { inputs };
  });
}

/** Reads the table again, for another sheet or order of dates. */
export function rereadTable(reading: Partial<Settings>): Promise<void> {
  return inTurn(() => surveyed(state.inputs, reading));
}

/** Resolves once the files that were added so far are in the state. */
export function filesRead(): Promise<void> {
  return queue;
}
