// Do the 95% intervals of catchment averages hold the truth, on simulated rain?
import { mean, standardDeviation } from "../../src/numeric/statistics.js";
import { startExample } from "../support/example.js";
import { coveredCatchments } from "./study.js";

const example = startExample("rain-areas");
const days = example.full ? 100 : 2;
const shares: number[] = [];
for (let seed = 1; seed <= days; seed++) shares.push(mean((await coveredCatchments(seed)).map(Number)));
example.writeTable("coverage.csv", [
  { days, coverage: mean(shares), standardError: standardDeviation(shares) / Math.sqrt(days) },
]);
