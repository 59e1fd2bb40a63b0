import type { Warning } from "../base/errors.js";
import { countOf, listSome } from "../base/text.js";
import { quoted } from "../table/table.js";

/** Gathers the warnings of many groups into one for each code. */
export class WarningTally {
  private readonly byCode = new Map<string, { names: Set<string>; message: string }>();

  add(name: string, warnings: readonly Warning[]): void {
    for (const { code, message } of warnings) {
      const tally = this.byCode.get(code) ?? { names: new Set<string>(), message };
      tally.names.add(name);
      this.byCode.set(code, tally);
    }
  }

  get warnings(): Warning[] {
    return [...this.byCode].map(([code, { names, message }]) => {
      const [first, ...others] = [...names].map(quoted);
      const rest = others.length > 0 ? ` Also in ${countOf(others.length, "other")}: ${listSome(others, 5)}.` : "";
      return { code, message: `In ${first}: ${message}${rest}` };
    });
  }
}
