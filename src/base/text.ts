/** A number for people: a few significant digits, all whole digits up to a billion, and never "-0". */
export function formatNumber(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  if (size >= 10 ** digits && size < 1e9) return String(Math.round(value));
  const rounded = Number(value.toPrecision(digits));
  return size >= 1e9 ? rounded.toExponential() : String(rounded);
}

/** "1 row", "12,000 rows". */
export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  const digits = count < 1e15 ? String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",") : formatNumber(count);
  return `${digits} ${count === 1 ? singular : plural}`;
}

/** "a, b, c and 4 more". */
export function listSome(items: readonly string[], most = 8): string {
  const shown = items.slice(0, most).join(", ");
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

export function quotedForShell(argument: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(argument) ? argument : `'${argument.replaceAll("'", `'\\''`)}'`;
}
