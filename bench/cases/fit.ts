import type { BenchContext, BenchRow } from "../support/context.js";
import { compareModes, medianRun, modeOf, type PeerRun, runCommand, runPeer, runPeerOnce } from "../support/modes.js";

const REPEATS = 5;
/** Gives the large problem a little over 500,000 vertices. */
const FINEST_EDGE = 0.122;
const MOST_MEGABYTES = 1500;

function against(work: string, ours: ReturnType<typeof runCommand>, peer: PeerRun, times: number): BenchRow {
  const { equal, note } = compareModes(modeOf(ours.summary), peer);
  const met = equal && times * ours.seconds <= peer.wholeSeconds;
  const target = `${times}× faster`;
  return { work, ours: ours.seconds, peer: peer.peer, theirs: peer.wholeSeconds, unit: "s", target, met, note };
}

function largeRows(context: BenchContext): BenchRow[] {
  const folder = context.problem(100_000, 20_000);
  const ours = runCommand(context, folder);
  const largest = runCommand(context, folder, ["--edge", String(FINEST_EDGE)]);
  const alone = { peer: "none", theirs: Number.NaN };
  return [
    against("Mode and Hessian, 100,000 vertices", ours, runPeerOnce(context, "fit-cholmod", folder), 15),
    {
      work: "Its peak memory",
      ours: ours.peakMegabytes,
      ...alone,
      unit: "MB",
      target: `under ${MOST_MEGABYTES} MB`,
      met: ours.peakMegabytes < MOST_MEGABYTES,
    },
    {
      work: "Mode and Hessian, 500,000 vertices",
      ours: largest.seconds,
      ...alone,
      unit: "s",
      target: "finishes",
      met: largest.summary.converged && largest.summary.mesh.vertices >= 500_000,
      note: `${largest.summary.mesh.vertices} vertices, ${Math.round(largest.peakMegabytes)} MB`,
    },
  ];
}

/** Whole processes on both sides. Ours is the median of a few runs. */
export default async function (context: BenchContext): Promise<BenchRow[]> {
  const folder = context.problem(10_000, 2000);
  const [tmb, matrix] = [runPeer(context, "fit-tmb", folder), runPeer(context, "fit-cholmod", folder)];
  const ours = medianRun(REPEATS, () => runCommand(context, folder));
  const oneThread = medianRun(REPEATS, () => runCommand(context, folder, ["--mesh", folder, "--threads", "1"]));
  return [
    against("Mode and Hessian, 10,000 vertices", ours, tmb, 50),
    against("Mode and Hessian, 10,000 vertices", ours, matrix, 15),
    against("The same on one thread", oneThread, tmb, 5),
    ...(context.large ? largeRows(context) : []),
  ];
}
