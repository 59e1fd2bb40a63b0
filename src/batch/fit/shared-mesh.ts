import { RANGE_KAPPA } from "../../../priors/anisotropy.js";
import { barrierFor } from "../../api/fit/barrier.js";
import { stationsFor } from "../../api/fit/fit.js";
import type { FitSettings } from "../../api/fit/settings.js";
import { meshInModel } from "../../api/own-mesh.js";
import type { RunOptions } from "../../base/control.js";
import type { ParameterEstimates } from "../../fit/fit.js";
import { areasInInputCoordinates } from "../../geo/areas-in-frame.js";
import { regionToModel } from "../../geo/frame.js";
import type { Barrier } from "../../geo/ground.js";
import { joinPoints, type Region } from "../../geo/polygon.js";
import {
  type Cover,
  type FieldDemand,
  type MeshSizes,
  meshOver,
  pilotSizes,
  refuseOversized,
  sizesForAll,
} from "../../inference/mode/auto-mesh.js";
import { distinctPoints } from "../../inference/mode/grading.js";
import { coverOn } from "../../inference/mode/ground-cover.js";
import { onPool } from "../on-pool.js";
import type { Groups } from "./groups.js";
import type { CommonGround, Sketch } from "./survey.js";
import { type FitOutcome, type FitPlan, fitGroupTask, type SharedMesh } from "./task.js";

const PILOTS = 4;
const MOST_ROUNDS = 3;
/** Ranges that ask for edges this many times shorter than the pilots had are not to be trusted yet. */
const MOST_REFINEMENT = 2.5;

/** Groups spread evenly through the wetter half. A nearly dry day says little about the range. */
function pilotGroups(members: readonly Sketch[]): Sketch[] {
  const middle = members.map(({ wetReadings }) => wetReadings).sort((a, b) => a - b)[members.length >> 1];
  const wettest = members.reduce((most, { wetReadings }) => Math.max(most, wetReadings), 0);
  const wet = members.filter(({ wetReadings }) => wetReadings >= Math.max(middle, wettest / 3));
  const count = Math.min(PILOTS, wet.length);
  return Array.from({ length: count }, (_, k) => wet[Math.floor(((k + 0.5) * wet.length) / count)]);
}

async function pilotDemands(
  groups: Groups,
  pilots: Sketch[],
  place: Pick<FitPlan, "shared" | "network">,
  run: RunOptions,
): Promise<FieldDemand[]> {
  // A heavy-tailed field would need whole chains, and its Gaussian fit sizes a mesh as well.
  const settings = {
    ...groups.settings,
    method: "mode" as const,
    field: "gaussian" as const,
    model: undefined,
    vary: undefined,
  };
  const plan = { settings, ...place, report: false };
  const inputs = { count: pilots.length, at: (k: number) => groups.tableOf(pilots[k].group) };
  const outcomes: FitOutcome[] = [];
  run.onProgress?.({ stage: "Choosing the mesh", done: 0 });
  for await (const outcome of onPool(fitGroupTask, plan, inputs, { ...run, ahead: PILOTS })) outcomes.push(outcome);
  return outcomes.flatMap((outcome, k) => {
    if (!("summary" in outcome) || outcome.summary.mesh.vertices === 0) return [];
    const { parameters, observations, model } = outcome.summary;
    return demandOf(settings, parameters, model.dryBelow === null ? 1 : pilots[k].wetReadings / observations);
  });
}

/** What a pilot asks of the mesh. Lengths that the user gave hold as given, so the mesh is then even or not stretched. */
function demandOf({ edge, buffer }: FitSettings, parameters: ParameterEstimates, wetShare: number): FieldDemand {
  const [range, rangeShort, rangeLong, v1, v2, sigma, noise] = (
    ["range", "rangeShort", "rangeLong", "v1", "v2", "sigmaField", "sigmaNoise"] as const
  ).map((name) => parameters[name].estimate);
  return {
    range,
    rangeShort,
    rangeLong,
    // The field's sd at a left-out gauge is about half its own, and grows with the noise.
    signal: sigma / Math.hypot(noise, sigma / 2),
    // Dry gauges tell little, as if the others were noisier.
    noiseLength:
      edge === undefined && noise > 0 ? (range * noise) / (RANGE_KAPPA * sigma * Math.sqrt(wetShare)) : undefined,
    v: edge === undefined && buffer === undefined ? [v1, v2] : undefined,
  };
}

/** Without any pilot, the mesh suits a range of half the diameter. */
function sizesAsked(cover: Cover, demands: FieldDemand[]): MeshSizes {
  const half = cover.diameter / 2;
  return sizesForAll(cover, demands.length > 0 ? demands : [{ range: half, rangeShort: half, rangeLong: half }]);
}

async function landFor(
  { settings }: Groups,
  { frame, outline }: CommonGround,
): Promise<{ boundary: Region; barrier?: Barrier }> {
  const { areas } = settings.boundary
    ? await areasInInputCoordinates(settings.boundary, frame, outline)
    : { areas: [] };
  const boundary = areas.flatMap(({ region }) => region);
  return { boundary, barrier: (await barrierFor(settings, frame, outline, boundary)).barrier };
}

/** The stations of the pilots and of the largest group stand for the network. */
async function coverFor(groups: Groups, network: CommonGround, pilots: Sketch[]): Promise<Cover> {
  const { frame, outline, members } = network;
  const { settings } = groups;
  const { boundary, barrier } = await landFor(groups, network);
  const reach = regionToModel(frame, [[outline], ...boundary]);
  const largest = members.reduce((most, sketch) => (sketch.readings > most.readings ? sketch : most));
  const points: Float64Array[] = [];
  for (const { group } of new Set([largest, ...pilots]))
    points.push((await stationsFor(groups.tableOf(group), settings, frame)).points);
  return coverOn({ geometry: frame.geometry, barrier }, distinctPoints(joinPoints(points)), largest.readings, reach);
}

/** One mesh for all groups, sized by fits of a few of them on a coarse one. It depends on the data and options alone. */
export async function chooseSharedMesh(
  groups: Groups,
  network: CommonGround,
  run: RunOptions,
): Promise<SharedMesh | null> {
  const { frame, members } = network;
  const { mesh, edge, buffer } = groups.settings;
  if (mesh) return { frame, mesh: meshInModel(frame, mesh, (await landFor(groups, network)).barrier), edge: null };
  if (members.length === 0) return null;
  const pilots = edge !== undefined && buffer !== undefined ? [] : pilotGroups(members);
  const cover = await coverFor(groups, network, pilots);
  if (edge !== undefined) refuseOversized(cover, edge, buffer);
  const sharedFor = (sizes: MeshSizes): SharedMesh => ({
    frame,
    mesh: meshOver(cover, sizes),
    edge: sizes.edge * Math.exp(Math.hypot(...(sizes.stretch ?? [0])) / 2),
  });
  let sizes = pilotSizes(cover);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const tried = sizes;
    sizes = sizesAsked(
      cover,
      await pilotDemands(groups, pilots, { shared: sharedFor(tried), network: network.outline }, run),
    );
    if (edge !== undefined || MOST_REFINEMENT * sizes.edge >= tried.edge) break;
  }
  const outerEdge = Math.max(edge ?? sizes.edge, sizes.outerEdge);
  return sharedFor({ ...sizes, edge: edge ?? sizes.edge, buffer: buffer ?? sizes.buffer, outerEdge });
}
