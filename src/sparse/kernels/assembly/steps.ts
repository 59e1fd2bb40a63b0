// Runs one step on a front's strips, alone or with the team. A tile's arithmetic does not depend on who does it.
import { awaitFinished, claim, finishChunk, post, posted } from "./board";
import { addToPanel, addToUpdate } from "./extend-add";
import { clearStrips, eliminateStrips, updateStrips } from "./factor-strips";
import type { Front } from "./front";
import { gatherStrips, packColumns, recurStrips } from "./inverse-strips";
import { packingRoom, plan } from "./state";

/** The two steps on whole subtrees are done by team.ts. */
export enum Step {
  FactoriseSubtrees,
  Clear,
  AddToPanel,
  Eliminate,
  Update,
  AddToUpdate,
  InvertSubtrees,
  Gather,
  Pack,
  Recur,
}

const CHUNK_STRIPS = 4;

/** True while this thread leads the team through a front of the crown. */
let leading = false;

export function lead(isLeading: bool): void {
  leading = isLeading;
}

/** Does a step on the strips [from, to) of a front. */
// @inline
export function share(step: Step, front: Front, detail: i32, from: i32, to: i32): void {
  if (leading) doTogether(step, front, detail, from, to);
  else perform(step, front, detail, packingRoom(), from, to);
}

/** The leader takes chunks like any helper, so it never waits for a helper that has not begun. */
function doTogether(step: Step, front: Front, detail: i32, from: i32, to: i32): void {
  post(step, front, detail, from, to, step === Step.Pack ? 1 : CHUNK_STRIPS);
  for (let start = claim(); start >= 0; start = claim()) {
    performChunk(start);
    finishChunk();
  }
  awaitFinished();
}

/** Does the claimed chunk of strips that begins at `from`. */
export function performChunk(from: i32): void {
  const notice = posted();
  perform(notice.step, notice.front, notice.detail, notice.room, from, min(from + notice.chunk, notice.to));
}

function perform(step: Step, front: Front, detail: i32, room: usize, from: i32, to: i32): void {
  switch (step) {
    case Step.Clear:
      clearStrips(front, from, to);
      break;
    case Step.AddToPanel:
      addToPanel(front, plan.front(detail), from, to);
      break;
    case Step.Eliminate:
      eliminateStrips(front, detail, from, to);
      break;
    case Step.Update:
      updateStrips(front, from, to);
      break;
    case Step.AddToUpdate:
      addToUpdate(front, plan.front(detail), from, to);
      break;
    case Step.Gather:
      gatherStrips(front, from, to);
      break;
    case Step.Pack:
      packColumns(front, room, detail, from, to);
      break;
    case Step.Recur:
      recurStrips(front, room, detail, from, to);
  }
}
