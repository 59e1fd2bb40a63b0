/** The multiples of 1, 2 or 5 times a power of ten that lie in [low, high], as many as possible up to `most`. */
export function roundTicks(low: number, high: number, most: number): number[] {
  if (!(high > low && Number.isFinite(high - low))) return [low];
  for (let exponent = Math.floor(Math.log10((high - low) / (most + 1))); ; exponent++) {
    for (const multiple of [1, 2, 5]) {
      const step = multiple * 10 ** exponent;
      const first = Math.ceil(low / step - 1e-9);
      const count = Math.floor(high / step + 1e-9) - first + 1;
      if (count <= most) return Array.from({ length: count }, (_, index) => tidy((first + index) * step));
    }
  }
}

function tidy(value: number): number {
  return Number(value.toPrecision(15)) + 0;
}

/** Labels with the same number of decimals, thousands separated, and a true minus sign. */
export function tickLabels(ticks: readonly number[]): string[] {
  const size = Math.max(...ticks.map(Math.abs));
  const plain = size === 0 || (size >= 1e-4 && size < 1e9);
  let decimals = 0;
  while (decimals < 15 && ticks.some((tick) => Number(tick.toFixed(decimals)) !== tick)) decimals++;
  return ticks.map((tick) => {
    const text = plain ? tick.toFixed(decimals) : tick === 0 ? "0" : tick.toExponential().replace("+", "");
    const separated = size < 1e4 ? text : text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
    return separated.replaceAll("-", "−");
  });
}
