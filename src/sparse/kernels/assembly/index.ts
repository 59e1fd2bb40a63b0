export { allocate, freeFrom } from "./arrays";
export { close, open } from "./board";
export { diagonalExponent, diagonalMantissa } from "./factor";
export { firstBadColumn } from "./graph";
export { solve } from "./solve";
export { attach } from "./state";
export { analyse } from "./symbolic";
export { factorise, help, invert } from "./team";
