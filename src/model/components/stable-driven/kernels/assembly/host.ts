// What the kernels ask of JavaScript.
import type { Doubles } from "../../../../../sparse/kernels/assembly/arrays";

export declare function exp(x: f64): f64;
export declare function log(x: f64): f64;
export declare function uniform(): f64;

/** The A that has this probability above it. */
export declare function mixingAtTail(tail: f64): f64;

/** The log of the density of log A at a jump, over the probability of an A under the cut. */
export declare function logJumpPrior(mixing: f64, cut: f64): f64;

/** Writes one column of K P⁻¹ K. */
export declare function solveColumn(vertex: i32, out: Doubles): void;
