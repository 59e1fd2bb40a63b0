import { BLANK, COMMA, type Column, fitsEitherMark, SHORTEST, TEXT } from "./column.js";
import { type DecimalMark, plainNumber, provenMark } from "./number-text.js";

/** How many more cells prove a decimal comma than a point; null for a column that is mostly text. */
function commaVotes(column: Column): number | null {
  const { numbers, forms, texts } = column;
  const proofs: (number | null | undefined)[] = new Array(texts.length);
  let votes = 0;
  let numeric = 0;
  let words = 0;
  for (let row = 0; row < forms.length; row++) {
    const form = forms[row];
    if (form === BLANK) continue;
    if (form === TEXT) {
      const index = numbers[row];
      if (proofs[index] === undefined) proofs[index] = textVote(texts[index]);
      const proof = proofs[index];
      if (proof !== null) {
        votes += proof;
        numeric++;
      } else if (texts[index].length > 4) words++;
      continue;
    }
    numeric++;
    // A number that never was text says nothing about how its neighbours were typed.
    if (form !== 0 && form !== SHORTEST && !fitsEitherMark(form, numbers[row])) votes += form & COMMA ? 1 : -1;
  }
  return numeric > words ? votes : null;
}

function textVote(text: string): number | null {
  if (text.charCodeAt(0) > 57 && text.charCodeAt(0) < 128) return null;
  if (plainNumber(text, ".") === null) return null;
  const mark = provenMark(text);
  return mark === null ? 0 : mark === "," ? 1 : -1;
}

/**
 * Gives each column the decimal mark that its own cells prove, or else the one that the other columns prove,
 * or else the `expected` one.
 */
export function settleDecimalMarks(columns: Column[], expected?: DecimalMark): void {
  const votes = columns.map(commaVotes);
  const total = votes.reduce<number>((sum, vote) => sum + (vote ?? 0), 0) || (expected === "," ? 1 : expected ? -1 : 0);
  const mixed = votes.some((vote) => (vote ?? 0) > 0) && votes.some((vote) => (vote ?? 0) < 0);
  columns.forEach((column, index) => {
    const vote = votes[index];
    // Where columns differ in their marks, a mark that is decimal in one is taken for decimal in the rest.
    const own = mixed ? Number(column.forms.includes(3 + COMMA)) - Number(column.forms.includes(3)) : 0;
    column.mark = vote === null ? null : (vote || own || total) > 0 ? "," : ".";
    column.markSource = vote ? "column" : total || own ? "table" : "none";
  });
}

/** The mark that was settled for columns which are to be stacked. */
export function sharedMark(columns: Column[]): DecimalMark | undefined {
  return columns.find(({ mark, markSource }) => mark && markSource !== "none")?.mark ?? undefined;
}
