import { importMesh } from "../../../mesh/index.js";
import type { RunOptions } from "../../base/control.js";
import type { ParameterEstimates } from "../../fit/fit.js";
import { areasInInputCoordinates } from "../../geo/areas-in-frame.js";
import { toModel } from "../../geo/frame.js";
import { regionPoints } from "../../geo/polygon.js";
import {
  type Cover,
  coverOf,
  type MeshSizes,
  meshOver,
  pilotSizes,
  refuseOversized,
  sizesFor,
} from "../../inference/mode/auto-mesh.js";
import { onPool } from "../on-pool.js";
import type { Groups } from "./groups.js";
import type { CommonGround, Sketch } from "./survey.js";
import { type FitPlan, fitGroupTask, type SharedMesh } from "./task.js";

const PILOTS = 4;
const MOST_ROUNDS = 3;
/** Ranges that ask for edges this many times shorter than the pilots had are not to be trusted yet. */
const MOST_REFINEMENT = 2.5;

/** Groups spread evenly through the wetter half. A nearly dry day says little about the range. */
function pilotGroups(members: readonly Sketch[]): number[] {
  const middle = members.map(({ wetReadings }) => wetReadings).sort((a, b) => a - b)[members.length >> 1];
  const wettest = members.reduce((most, { wetReadings }) => Math.max(most, wetReadings), 0);
  const wet = members.filter(({ wetReadings }) => wetReadings >= Math.max(middle, wettest / 3));
  const count = Math.min(PILOTS, wet.length);
  return Array.from({ length: count }, (_, k) => wet[Math.floor(((k + 0.5) * wet.length) / count)].group);
}

async function pilotEstimates(
  groups: Groups,
  pilots: number[],
  place: Pick<FitPlan, "shared" | "network">,
  run: RunOptions,
): Promise<ParameterEstimates[]> {
  // A heavy-tailed field would need whole chains, and its Gaussian fit sizes a mesh as well.
  const settings = { ...groups.settings, method: "mode" as const, field: "gaussian" as const };
  const plan = { settings, ...place, report: false };
  const inputs = { count: pilots.length, at: (k: number) => groups.tableOf(pilots[k]) };
  const estimates: ParameterEstimates[] = [];
  run.onProgress?.({ stage: "Choosing the mesh", done: 0 });
  for await (const outcome of onPool(fitGroupTask, plan, inputs, { ...run, ahead: PILOTS })) {
    if ("summary" in outcome && outcome.summary.mesh.vertices > 0) estimates.push(outcome.summary.parameters);
  }
  return estimates;
}

/** The median of what the pilots ask for, leaning to the finer and wider. Without any, a range of half the diameter. */
function sizesAsked(cover: Cover, estimates: ParameterEstimates[]): MeshSizes {
  const asked = estimates.map(({ range, rangeShort, rangeLong, sigmaField, sigmaNoise }) =>
    sizesFor(cover, {
      range: range.estimate,
      rangeShort: rangeShort.estimate,
      rangeLong: rangeLong.estimate,
      // The field's sd at a left-out gauge is about half its own, and grows with the noise.
      signal: sigmaField.estimate / Math.hypot(sigmaNoise.estimate, sigmaField.estimate / 2),
    }),
  );
  const half = cover.diameter / 2;
  if (asked.length === 0) return sizesFor(cover, { range: half, rangeShort: half, rangeLong: half });
  const middle = (asked.length - 1) >> 1;
  const { edge } = asked.sort((a, b) => a.edge - b.edge)[middle];
  const { buffer, outerEdge } = asked.sort((a, b) => b.buffer - a.buffer)[middle];
  return { edge, buffer, outerEdge };
}

async function coverFor({ settings }: Groups, { frame, outline, members }: CommonGround): Promise<Cover> {
  const { areas } = settings.boundary
    ? await areasInInputCoordinates(settings.boundary, frame, outline)
    : { areas: [] };
  const boundary = regionPoints(areas.flatMap(({ region }) => region));
  const places = members.reduce((most, { readings }) => Math.max(most, readings), 0);
  return coverOf(toModel(frame, outline), places, toModel(frame, boundary));
}

/** One mesh for all groups, sized by fits of a few of them on a coarse one. It depends on the data and options alone. */
export async function chooseSharedMesh(
  groups: Groups,
  network: CommonGround,
  run: RunOptions,
): Promise<SharedMesh | null> {
  const { frame, members } = network;
  const { mesh, edge, buffer } = groups.settings;
  if (mesh) {
    const { vertices, triangles } = importMesh(mesh);
    return { frame, mesh: { vertices: toModel(frame, vertices), triangles }, edge: null };
  }
  if (members.length === 0) return null;
  const cover = await coverFor(groups, network);
  if (edge !== undefined) refuseOversized(cover, edge, buffer);
  const sharedFor = (sizes: MeshSizes): SharedMesh => ({ frame, mesh: meshOver(cover, sizes), edge: sizes.edge });
  const pilots = edge !== undefined && buffer !== undefined ? [] : pilotGroups(members);
  let sizes = pilotSizes(cover);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const tried = sizes;
    sizes = sizesAsked(
      cover,
      await pilotEstimates(groups, pilots, { shared: sharedFor(tried), network: network.outline }, run),
    );
    if (edge !== undefined || MOST_REFINEMENT * sizes.edge >= tried.edge) break;
  }
  const outerEdge = Math.max(edge ?? sizes.edge, sizes.outerEdge);
  return sharedFor({ edge: edge ?? sizes.edge, buffer: buffer ?? sizes.buffer, outerEdge });
}
