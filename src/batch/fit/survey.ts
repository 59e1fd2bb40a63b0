import { stationsFor } from "../../api/fit/fit.js";
import type { FitSettings } from "../../api/fit/settings.js";
import { checkpoint, type RunOptions } from "../../base/control.js";
import { AnisofieldError } from "../../base/errors.js";
import { separation } from "../../geo/areas-mismatch.js";
import { chooseFrame, type Frame, fromModel, toModel } from "../../geo/frame.js";
import { stationExtent } from "../../geo/globe-grid.js";
import { aroundLongitude } from "../../geo/longitude.js";
import { boundsOf, convexHull, cornersOf, diameter, joinPoints } from "../../geo/polygon.js";
import type { Stations } from "../../stations/stations.js";
import { groupLabels } from "../../table/groups.js";
import { findName } from "../../table/names.js";
import { quoted, type Table } from "../../table/table.js";
import { tableDigest } from "../digest.js";
import { type Failure, failureOf } from "../failure.js";
import type { Groups } from "./groups.js";

/** What the batch needs to know of a group whose rows can be read. */
export interface Sketch {
  group: number;
  frame: Frame;
  /** The outermost stations, in input coordinates. */
  outline: Float64Array;
  diameter: number;
  /** Readings in one replicate. */
  readings: number;
  wetReadings: number;
  hasZeros: boolean;
  leastPositive: number;
}

export type GroupReplicates = { column: string; names: string[] } | null;

/** The place that the groups have in common. */
export interface CommonGround {
  frame: Frame;
  /** In input coordinates. */
  outline: Float64Array;
  /** The groups that lie there. None when most groups lie apart, as regions do and days do not. */
  members: Sketch[];
}

export interface Survey {
  /** A hash of each group's cells. */
  digests: string[];
  replicates: GroupReplicates[];
  sketches: Sketch[];
  network: CommonGround;
  /** The hull of the stations of all groups but those apart, in input coordinates. */
  outline: Float64Array;
  /** Groups that lie wholly away from the network, as a day with wrong coordinates does. */
  apart: number[];
}

/** A group belongs to the network if, with the typical group, it spans at most this many times what that does. */
const MOST_STRETCH = 2;

function inputHull(frame: Frame, points: Float64Array): Float64Array {
  return convexHull(frame.centre && frame.geometry !== "sphere" ? aroundLongitude(points, frame.centre[0]) : points);
}

function sketchOf(group: number, { frame, points, inputPoints, values, replicates }: Stations, dryBelow = 0): Sketch {
  const hull = convexHull(points);
  const positive = values.filter((value) => value > 0);
  return {
    group,
    frame,
    // A projection bends straight lines, so the two hulls differ.
    outline:
      frame.geometry === "sphere"
        ? cornersOf(stationExtent(inputPoints, frame.centre?.[0] ?? 0))
        : joinPoints([inputHull(frame, inputPoints), fromModel(frame, hull)]),
    diameter: diameter(hull),
    readings: values.length / (replicates?.names.length ?? 1),
    wetReadings: values.filter((value) => value !== 0 && Math.abs(value) >= dryBelow).length,
    hasZeros: values.includes(0),
    leastPositive: positive.reduce((a, b) => Math.min(a, b), Infinity),
  };
}

async function networkOf(sketches: Sketch[]): Promise<CommonGround> {
  const typical = [...sketches].sort((a, b) => a.diameter - b.diameter)[sketches.length >> 1];
  const near = sketches.filter(({ outline }) => {
    if (typical.frame.geometry === "sphere") return true;
    const both = toModel(typical.frame, joinPoints([outline, typical.outline]));
    return diameter(convexHull(both)) <= MOST_STRETCH * typical.diameter;
  });
  const members = 2 * near.length > sketches.length ? near : [];
  const points = joinPoints((members.length > 0 ? members : sketches).map(({ outline }) => outline));
  const { centre, crs } = typical.frame;
  const onSphere = (members.length > 0 ? members : sketches).filter(({ frame }) => frame.geometry === "sphere");
  if (onSphere.length > 0) {
    const corners = joinPoints(onSphere.concat(members).map(({ outline }) => outline));
    return { frame: onSphere[0].frame, outline: convexHull(corners), members };
  }
  const frame = centre ? await chooseFrame({ points, crs: crs ?? undefined, namedDegrees: true }) : typical.frame;
  return { frame, outline: inputHull(frame, points), members };
}

/** The replicates of a group that cannot be fitted, so that a series still has a place for each. */
function replicatesIn(table: Table, { replicate, dateOrder }: FitSettings): GroupReplicates {
  const column = replicate === undefined ? -1 : findName(table.names, replicate);
  try {
    const names = column < 0 ? [] : groupLabels(table, column, dateOrder).names;
    return names.length > 0 ? { column: table.names[column], names } : null;
  } catch {
    return null;
  }
}

/** Reads every group once. If none can be read, the fault is the table's or the options', and is thrown. */
export async function surveyGroups(groups: Groups, run: RunOptions): Promise<Survey> {
  const { names, settings } = groups;
  const digests: string[] = [];
  const sketches: Sketch[] = [];
  const replicates: GroupReplicates[] = [];
  let first: Failure | undefined;
  for (const group of names.keys()) {
    await checkpoint(run, { stage: "Reading the groups", done: group, total: names.length });
    const table = groups.tableOf(group);
    digests.push(tableDigest(table));
    try {
      const stations = await stationsFor(table, settings);
      sketches.push(sketchOf(group, stations, settings.dryBelow));
      replicates[group] = stations.replicates && {
        column: stations.replicates.column,
        names: stations.replicates.names,
      };
    } catch (error) {
      first ??= failureOf(error);
      replicates[group] = replicatesIn(table, settings);
    }
  }
  if (first && sketches.length === 0) {
    throw new AnisofieldError(first.code, `No group can be fitted. In ${quoted(names[0])}: ${first.message}`);
  }
  const network = await networkOf(sketches);
  // A group that is too wide to be in the network, as when that grows, still meets it.
  const [box, members] = [boundsOf(network.outline), new Set(network.members)];
  const isApart = (sketch: Sketch): boolean =>
    !members.has(sketch) && separation(boundsOf(inputHull(network.frame, sketch.outline)), box) > 0;
  const apart = new Set(sketches.filter(isApart).map(({ group }) => group));
  const outline = inputHull(
    network.frame,
    joinPoints(sketches.flatMap(({ group, outline }) => (apart.has(group) ? [] : [outline]))),
  );
  return { digests, replicates, sketches, network, outline, apart: [...apart] };
}

/** Half the least positive reading of all groups, as a single fit takes of its own; 0 where there is no zero to explain. */
export function commonDryLimit(sketches: readonly Sketch[]): number {
  const least = sketches.reduce((lowest, { leastPositive }) => Math.min(lowest, leastPositive), Infinity);
  return least < Infinity && sketches.some(({ hasZeros }) => hasZeros) ? least / 2 : 0;
}
