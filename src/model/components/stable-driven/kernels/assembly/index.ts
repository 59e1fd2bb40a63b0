export { allocate, freeFrom } from "../../../../../sparse/kernels/assembly/arrays";
export { drawGivenNoise, setLaw } from "./conditional";
export { sweepPatch, toForm } from "./patch";
export { holdPosterior, isOnTrack } from "./posterior";
export { relocate } from "./relocate";
export { redraw } from "./sweep";
