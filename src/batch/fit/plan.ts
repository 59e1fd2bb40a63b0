import release from "../../../package.json" with { type: "json" };
import type { RunOptions } from "../../base/control.js";
import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf, listSome } from "../../base/text.js";
import { FEW_READINGS } from "../../inference/explore.js";
import { digest } from "../digest.js";
import type { Manifest } from "../folder.js";
import type { Groups } from "./groups.js";
import { chooseSharedMesh } from "./shared-mesh.js";
import { commonDryLimit, type Survey, surveyGroups } from "./survey.js";
import type { FitPlan, SharedMesh } from "./task.js";

export interface Planned {
  manifest: Manifest;
  plan: FitPlan;
  warnings: Warning[];
}

/** Adding 0 turns −0 into the 0 that JSON gives back, so that a rerun has the very same mesh. */
function toSaved(shared: SharedMesh | null): Manifest["shared"] {
  if (!shared) return null;
  const { frame, edge, mesh } = shared;
  return {
    frame,
    edge,
    vertices: Array.from(mesh.vertices, (x) => x + 0),
    triangles: Array.from(mesh.triangles),
    ...(mesh.rangeShares && { rangeShares: Array.from(mesh.rangeShares) }),
  };
}

function fromSaved(saved: Manifest["shared"]): SharedMesh | null {
  if (!saved) return null;
  const { frame, edge, vertices, triangles, rangeShares } = saved;
  return {
    frame,
    edge,
    mesh: {
      vertices: Float64Array.from(vertices),
      triangles: Int32Array.from(triangles),
      ...(frame.geometry && { geometry: frame.geometry }),
      ...(rangeShares && { rangeShares: Float64Array.from(rangeShares) }),
    },
  };
}

/** An earlier run's mesh and dry limit are kept while any of its groups can be. */
function carriesOver(earlier: Manifest | null, options: string, { digests, sketches }: Survey): earlier is Manifest {
  const known = new Set(earlier?.groups.map(({ data }) => data));
  return earlier?.options === options && sketches.some(({ group }) => known.has(digests[group]));
}

function keptLimitNote({ names }: Groups, { sketches }: Survey, limit: number | null): Warning[] {
  const under = sketches.filter(({ leastPositive }) => leastPositive < (limit ?? 0)).map(({ group }) => names[group]);
  if (under.length === 0) return [];
  const message = `The dry limit of ${limit} is kept from the first run, so some positive readings count as dry in ${countOf(under.length, "group")} (${listSome(under)}). Give ${option("dryBelow")} to set it.`;
  return [{ code: "dry-limit-kept", message }];
}

function apartNote({ names }: Groups, { apart }: Survey): Warning[] {
  if (apart.length === 0) return [];
  const message = `The stations of ${countOf(apart.length, "group")} (${listSome(apart.map((group) => names[group]))}) lie away from the others', and outside the batch's grid. Check their coordinates, or predict from their own folders.`;
  return [{ code: "groups-apart", message }];
}

function droppedNote({ names }: Groups, earlier: Manifest | null): Warning[] {
  const present = new Set(names);
  const dropped = earlier?.groups.map(({ name }) => name).filter((name) => !present.has(name)) ?? [];
  if (dropped.length === 0) return [];
  const message = `The data no longer hold ${countOf(dropped.length, "group")} of the last run (${listSome(dropped)}). Their folders stay, but the summary and predict leave them out.`;
  return [{ code: "groups-dropped", message }];
}

/** Settles what all groups share: the projection, the mesh and the dry limit. */
export async function planBatch(
  groups: Groups,
  given: RunOptions & { earlier: Manifest | null; report: boolean; isAutomatic: boolean },
): Promise<Planned> {
  const { earlier, report, isAutomatic, ...run } = given;
  const { column, names } = groups;
  const survey = await surveyGroups(groups, run);
  const averagesFew = isAutomatic && survey.sketches.some(({ readings }) => readings <= FEW_READINGS);
  const options = digest([release.version, column, groups.settings, ...(averagesFew ? ["few"] : [])]);
  const kept = carriesOver(earlier, options, survey) ? earlier : null;
  const dryBelow = groups.settings.dryBelow === 0 ? kept?.dryBelow || commonDryLimit(survey.sketches) : null;
  const settings = { ...groups.settings, dryBelow: dryBelow ?? groups.settings.dryBelow };
  const shared = kept ? kept.shared : toSaved(await chooseSharedMesh({ ...groups, settings }, survey.network, run));
  const common = digest([options, dryBelow, JSON.stringify(shared)]);
  const manifest = {
    column,
    options,
    dryBelow,
    frame: survey.network.frame,
    outline: Array.from(survey.outline),
    shared,
    groups: names.map((name, group) => {
      const data = survey.digests[group];
      return { name, data, key: digest([common, name, data]), replicates: survey.replicates[group] };
    }),
  };
  const warnings = [
    ...groups.warnings,
    ...keptLimitNote(groups, survey, dryBelow),
    ...apartNote(groups, survey),
    ...droppedNote(groups, earlier),
  ];
  return {
    manifest,
    plan: {
      settings: { ...settings, averagesFew },
      shared: fromSaved(shared),
      network: survey.network.outline,
      report,
    },
    warnings,
  };
}
