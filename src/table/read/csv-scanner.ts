const [TAB, LINE_FEED, RETURN, SPACE, QUOTE] = [9, 10, 13, 32, 34];
/** A quote that is not closed within this many characters is an ordinary character. */
const LONGEST_QUOTED = 1 << 20;
const MOST_STRAY_QUOTES = 8;
/** A quoted cell that starts like a row of numbers may take this many more lines. */
const MOST_DOUBTFUL_BREAKS = 20;
const NOT_QUOTED = -1;
export const NEEDS_MORE = -2;

function isPadding(code: number): boolean {
  return (
    code <= SPACE ||
    (code >= 0xa0 && (code === 0xa0 || code === 0xfeff || code === 0x200b || code === 0x3000 || code === 0x202f))
  );
}

/** Finds the cells of one record at a time, as positions in the text, so that numbers never become strings. */
export class CsvScanner {
  count = 0;
  /** How many lines the last record took. */
  lines = 1;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  /** Whether a cell holds quotes that `cell` must undo. */
  readonly escaped: boolean[] = [];
  private readonly separator: number;
  private readonly spaced: boolean;
  private readonly mostCells: number;
  private innerQuotes = false;
  /** The cells of the last record that had several, and where the present one starts. */
  private width = 0;
  private recordStart = 0;

  /** A space stands for any run of spaces and tabs. */
  constructor(separator: string, mostCells: number) {
    this.separator = separator.charCodeAt(0);
    this.spaced = separator === " ";
    this.mostCells = mostCells;
  }

  /** Reads the record at `at` and gives the start of the next, or NEEDS_MORE if more text may continue it. */
  scan(text: string, at: number, last: boolean): number {
    this.recordStart = at;
    const next = this.scanCells(text, at, last);
    if (next !== NEEDS_MORE && this.count > 1) this.width = this.count;
    return next;
  }

  private scanCells(text: string, at: number, last: boolean): number {
    const { separator, spaced } = this;
    const other = spaced ? TAB : separator;
    const length = text.length;
    this.count = 0;
    this.lines = 1;
    for (let i = at; ; i++) {
      let code = i < length ? text.charCodeAt(i) : LINE_FEED;
      while (code === SPACE || (code === TAB && separator !== TAB))
        code = ++i < length ? text.charCodeAt(i) : LINE_FEED;
      const start = i;
      const close = code === QUOTE ? this.closingQuote(text, i, last) : NOT_QUOTED;
      if (close === NEEDS_MORE) return NEEDS_MORE;
      if (close >= 0) i = close;
      for (code = LINE_FEED; i < length; i++) {
        code = text.charCodeAt(i);
        if (code === separator || (code <= RETURN && (code === LINE_FEED || code === RETURN || code === other))) break;
      }
      if (close >= 0) this.add(text, start + 1, close, this.innerQuotes);
      else if (!spaced || i > start) this.add(text, start, i, text.charCodeAt(start) === 61);
      if (i >= length) return last ? length : NEEDS_MORE;
      if (code === LINE_FEED) return i + 1;
      if (code !== RETURN) continue;
      // Text-mode writers on Windows end a line with two returns and a line feed.
      if (i + 2 >= length && !last) return NEEDS_MORE;
      if (text.charCodeAt(i + 1) === LINE_FEED) return i + 2;
      return text.startsWith("\r\n", i + 1) ? i + 3 : i + 1;
    }
  }

  cell(text: string, index: number): string {
    const cell = text.slice(this.starts[index], this.ends[index]);
    // ="007" is how exports keep a spreadsheet from dropping zeros.
    return this.escaped[index] ? cell.replaceAll('""', '"').replace(/^="([^"]*)"$/, "$1") : cell;
  }

  cells(text: string): string[] {
    return Array.from({ length: this.count }, (_, index) => this.cell(text, index));
  }

  private add(text: string, from: number, to: number, escaped: boolean): void {
    if (this.count > this.mostCells) return;
    let start = from;
    let end = to;
    while (start < end && isPadding(text.charCodeAt(start))) start++;
    while (end > start && isPadding(text.charCodeAt(end - 1))) end--;
    this.starts[this.count] = start;
    this.ends[this.count] = end;
    this.escaped[this.count++] = escaped;
  }

  private endsCell(text: string, after: number): boolean {
    for (let i = after; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code === this.separator || code === LINE_FEED || code === RETURN || (this.spaced && code === TAB))
        return true;
      if (!isPadding(code)) return false;
    }
    return true;
  }

  /** A stray quote must not swallow the rows below it, so a doubtful one is taken as an ordinary character. */
  private closingQuote(text: string, open: number, last: boolean): number {
    const end = Math.min(text.length, open + LONGEST_QUOTED);
    let breaks = 0;
    let strays = 0;
    let numbers = 0;
    let looksLikeRow = false;
    this.innerQuotes = false;
    for (let i = open + 1; i < end; i++) {
      const code = text.charCodeAt(i);
      if (code === QUOTE) {
        if (text.charCodeAt(i + 1) === QUOTE) i++;
        else if (this.endsCell(text, i + 1)) {
          const areRows = looksLikeRow && this.areWholeRows(text, open, i, last);
          if (areRows !== false) return areRows === true ? NOT_QUOTED : NEEDS_MORE;
          this.lines += breaks;
          return i;
        } else if (breaks > 0 || ++strays > MOST_STRAY_QUOTES || this.opensCell(text, i, open)) return NOT_QUOTED;
        this.innerQuotes = true;
      } else if (code === LINE_FEED || (code === RETURN && text.charCodeAt(i + 1) !== LINE_FEED)) {
        looksLikeRow ||= breaks === 0 && numbers >= 2;
        if (strays > 0 || (looksLikeRow && (this.width === 0 || breaks > MOST_DOUBTFUL_BREAKS))) return NOT_QUOTED;
        breaks++;
      } else if (code === this.separator && /[\d-]/.test(text.charAt(i + 1))) numbers++;
    }
    return last || end < text.length ? NOT_QUOTED : NEEDS_MORE;
  }

  /** Whether the lines that two quotes stand on are both whole rows, so that the quotes are strays. Null if more text may tell. */
  private areWholeRows(text: string, open: number, close: number, last: boolean): boolean | null {
    const ends = /[\r\n]|$/g;
    const endOfLine = (from: number): number => {
      ends.lastIndex = from;
      return ends.exec(text)?.index ?? text.length;
    };
    if (endOfLine(close) === text.length && !last) return null;
    const lastStart = open + 1 + text.slice(open, close).search(/[\r\n][^\r\n]*$/);
    const separator = this.spaced ? /\s+/ : String.fromCharCode(this.separator);
    const lines = [text.slice(this.recordStart, endOfLine(open)), text.slice(lastStart, endOfLine(close))];
    return lines.every((line) => line.split(separator).length >= this.width);
  }

  private opensCell(text: string, at: number, open: number): boolean {
    return at > open + 1 && !this.spaced && text.charCodeAt(at - 1) === this.separator;
  }
}
