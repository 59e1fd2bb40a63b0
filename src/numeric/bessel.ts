// Modified Bessel functions of the second kind, for x ≥ 0, to about 1e-15: the power series up to 2, and beyond it
// the trapezoid rule on K_ν(x) = e⁻ˣ √(2/x) ∫₀^∞ exp(−u²) (1 + νu²/x) / √(1 + u²/2x) du, for ν = 0 or 1.

const EULER_GAMMA = 0.5772156649015329;
const SERIES_LIMIT = 2;
const STEP = 0.3;
const SQUARES = Float64Array.from({ length: 22 }, (_, k) => (k * STEP) ** 2);
const WEIGHTS = SQUARES.map((square, k) => (k === 0 ? 0.5 : 1) * STEP * Math.exp(-square));

function byIntegral(order: 0 | 1, x: number): number {
  const inverse = 1 / x;
  let total = 0;
  for (let k = 0; k < SQUARES.length; k++) {
    const t = SQUARES[k] * inverse;
    total += (WEIGHTS[k] * (1 + order * t)) / Math.sqrt(1 + t / 2);
  }
  return Math.exp(-x) * Math.sqrt(2 * inverse) * total;
}

/** K_ν(x) for x > 0 and an order up to a few, to about 1e-12: the trapezoid rule on ∫₀^∞ exp(−x cosh u) cosh(νu) du. */
export function besselK(order: number, x: number): number {
  const step = STEP / Math.sqrt(1 + x / 4);
  let total = 0.5;
  for (let u = step, term = 1; term > 1e-16 * total; u += step) {
    term = Math.exp(x * (1 - Math.cosh(u))) * Math.cosh(order * u);
    total += term;
  }
  return step * total * Math.exp(-x);
}

export function besselK0(x: number): number {
  if (x > SERIES_LIMIT) return byIntegral(0, x);
  // Σ (x²/4)ᵏ/k!² · (ψ(k + 1) − log(x/2))
  let factor = -EULER_GAMMA - Math.log(x / 2);
  let total = 0;
  for (let k = 1, term = 1; term > 1e-18; k++) {
    total += term * factor;
    factor += 1 / k;
    term *= (x * x) / (4 * k * k);
  }
  return total;
}

export function besselK1(x: number): number {
  if (x > SERIES_LIMIT) return byIntegral(1, x);
  if (x === 0) return Infinity;
  // 1/x − (x/2) Σ (x²/4)ᵏ/(k!(k + 1)!) · ((ψ(k + 1) + ψ(k + 2))/2 − log(x/2))
  let factor = 0.5 - EULER_GAMMA - Math.log(x / 2);
  let total = 0;
  for (let k = 1, term = 1; term > 1e-18; k++) {
    total += term * factor;
    factor += 0.5 / k + 0.5 / (k + 1);
    term *= (x * x) / (4 * k * (k + 1));
  }
  return 1 / x - (x / 2) * total;
}
