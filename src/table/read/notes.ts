import { listSome } from "../../base/text.js";
import { quoted } from "../table.js";

/** Counts lines of one kind and keeps the first few for a note. */
export class LineNotes {
  count = 0;
  private readonly lines: string[] = [];
  private sample = "";

  add(line: number, cells: string[]): void {
    if (this.count++ === 0) this.sample = cells.filter(Boolean).join(" ");
    if (this.lines.length < 12) this.lines.push(String(line));
  }

  describe(word: string): string {
    const more = this.count > this.lines.length ? ` and ${this.count - this.lines.length} more` : "";
    const sample = this.sample && `, ${this.count > 1 ? "the first being " : ""}${quoted(this.sample)}`;
    return `${word}${this.count > 1 ? "s" : ""} ${listSome(this.lines, 12)}${more}${sample}`;
  }
}
