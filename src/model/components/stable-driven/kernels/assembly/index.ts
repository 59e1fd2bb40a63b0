export { allocate, freeFrom } from "../../../../../sparse/kernels/assembly/arrays";
export { drawGivenNoise, setLaw } from "./conditional";
export { holdPosterior } from "./posterior";
export { sweep } from "./sweep";
