import { countOf, quotedForShell } from "../../base/text.js";
import type { GaugeCheck } from "../../checks/gauges/types.js";
import { checkHeadline, gapText } from "../../report/gauge-words.js";
import { alignColumns } from "../text-table.js";

const MOST_GAUGES = 40;

export function checkText(result: GaugeCheck, paths: readonly string[]): string {
  const named = result.stations.filter(({ findings }) => findings.length > 0);
  const rows = named
    .slice(0, MOST_GAUGES)
    .flatMap(({ id, findings }) =>
      findings.map((finding, k) => [
        k === 0 ? id : "",
        finding.code,
        finding.from,
        finding.to,
        finding.score.toFixed(1),
        gapText(finding, result),
      ]),
    );
  const exclusions = paths.find((path) => /\.txt$/i.test(path));
  const paragraphs = [
    checkHeadline(result),
    named.length > 0 && alignColumns([["gauge", "finding", "from", "to", "score", "against its neighbours"], ...rows]),
    named.length > MOST_GAUGES &&
      `${countOf(named.length - MOST_GAUGES, "more gauge")} are in the files of --out, and in --json.`,
    paths.length > 0 && `Wrote ${paths.join(", ")}`,
    named.length > 0 &&
      (exclusions
        ? `To leave those readings out, fit again with --exclude-from ${quotedForShell(exclusions)}`
        : "With --out DIR, check also writes a page of charts and a list of readings for fit to leave out."),
  ];
  return `${paragraphs.filter(Boolean).join("\n\n")}\n`;
}
