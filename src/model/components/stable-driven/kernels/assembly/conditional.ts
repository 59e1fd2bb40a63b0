// Exact draws of one A, whose likelihood is N(centre; 0, spread + scale · A). They are made by rejection: A's law is cut
// into cells, and in each cell the likelihood is bounded by its highest value there.
import { type Doubles, newDoubles } from "../../../../../sparse/kernels/assembly/arrays";
import { exp, mixingAtTail, uniform } from "./host";

const MOST_TRIES = 50;
const TAIL_SHARE = 0.3;

let cells = 0;
/** A at the cells' edges, and the probability above each edge. */
let edges: Doubles = changetype<Doubles>(0);
let tails: Doubles = changetype<Doubles>(0);
let bounds: Doubles = changetype<Doubles>(0);

export function setLaw(edgeCount: i32, mixingAtEdges: Doubles, tailsAtEdges: Doubles): void {
  cells = edgeCount - 1;
  edges = mixingAtEdges;
  tails = tailsAtEdges;
  bounds = newDoubles(cells);
}

/** N(centre; 0, variance) up to a factor, where `best` is the variance at which it is highest. */
function likelihood(square: f64, variance: f64, best: f64): f64 {
  return exp((square / best - square / variance) / 2) / sqrt(variance);
}

/** Gives `current` back if every try fails. The chance of that does not depend on `current`, so the law is kept. */
export function drawMixing(centre: f64, spread: f64, scale: f64, current: f64): f64 {
  const square = centre * centre;
  const best = max(square, spread + scale * edges[1]);
  let total: f64 = 0;
  let last = 0;
  for (; ; last++) {
    const lowest = spread + scale * edges[last];
    bounds[last] = likelihood(square, min(max(square, lowest), spread + scale * edges[last + 1]), best);
    // Past its peak the likelihood only falls, so one cell can stand for a tail that matters little.
    const isLast = last === cells - 1 || (lowest >= square && bounds[last] * tails[last] < TAIL_SHARE * total);
    total += bounds[last] * (tails[last] - (isLast ? 0 : tails[last + 1]));
    if (isLast) break;
  }
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    let k = 0;
    for (let left = total * uniform(); k < last; k++) {
      left -= bounds[k] * (tails[k] - tails[k + 1]);
      if (left <= 0) break;
    }
    const above = k < last ? tails[k + 1] : 0;
    const mixing = mixingAtTail(above + uniform() * (tails[k] - above));
    if (uniform() * bounds[k] < likelihood(square, spread + scale * mixing, best)) return mixing;
  }
  return current;
}

/** Every A_j given the driving noise w_j ~ N(0, scale_j A_j). */
export function drawGivenNoise(size: i32, scales: Doubles, noise: Doubles, mixing: Doubles): void {
  for (let j = 0; j < size; j++) mixing[j] = drawMixing(noise[j], 0, scales[j], mixing[j]);
}
