export { allocate, freeFrom } from "../../../../../sparse/kernels/assembly/arrays";
export { drawGivenNoise, setLaw } from "./conditional";
export { holdPosterior } from "./posterior";
export { relocate } from "./relocate";
export { redraw } from "./sweep";
