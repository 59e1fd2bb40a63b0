/** Breaks text into lines no wider than `width`: between words, and inside a word that fits on no line. */
export function wrapText(text: string, width: number, widthOf: (line: string) => number): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && widthOf(joined) <= width) lines[lines.length - 1] = joined;
    else lines.push(...(widthOf(word) <= width ? [word] : breakWord(word, width, widthOf)));
  }
  return lines;
}

function breakWord(word: string, width: number, widthOf: (line: string) => number): string[] {
  const pieces: string[] = [];
  for (const character of word) {
    if (pieces.length > 0 && widthOf(pieces.at(-1) + character) <= width) pieces[pieces.length - 1] += character;
    else pieces.push(character);
  }
  return pieces;
}
