import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { chromiumPath, launchChromium, NO_CHROMIUM } from "../../scripts/chromium.js";
import { loadPlot, renderFigure } from "../../src/report/chart/chart.js";
import { roundTicks, tickLabels } from "../../src/report/chart/ticks.js";
import { CATEGORY_COLOURS, cssColourAt } from "../../src/report/draw/colours.js";

const Plot = await loadPlot();
const dots = (fills: unknown[]) => [Plot.dot(fills, { x: (_, index) => index, fill: (fill) => fill })];

test("categories and numbers get colour-blind-safe colours and a legend, unless the caller chooses", async () => {
  const categories = await renderFigure([{ marks: dots(["north", "south"]) }]);
  expect(categories).toMatch(new RegExp(`fill="${CATEGORY_COLOURS[1]}"/><text[^>]*>south<`));
  expect(await renderFigure([{ marks: dots([1, 2]) }])).toContain(`fill="${cssColourAt("sequential", 1)}"`);
  const chosen = await renderFigure([{ marks: dots(["north"]), color: { range: ["teal"], legend: false } }]);
  expect([chosen.includes('fill="teal"'), chosen.includes("north")]).toEqual([true, false]);
});

test("a figure is well-formed SVG, in which users' text stays text and nothing is cut off", async (context) => {
  context.skip(!chromiumPath, NO_CHROMIUM);
  const name = `</text><script>alert("&nbsp;")</script>`;
  const panel = {
    title: name,
    caption: "A long caption. ".repeat(12),
    x: { label: name },
    marks: dots([name, "\u0000"]),
  };
  const svg = await renderFigure([panel, panel, panel], { title: name, columns: 2 });
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const found = await (await browser.newPage()).evaluate((source) => {
    const root = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
    const faults = root.querySelectorAll("parsererror, script").length;
    const frame = document.body.appendChild(root).getBoundingClientRect();
    const texts = [...root.querySelectorAll("text")];
    const outside = texts
      .map((text) => text.getBoundingClientRect())
      .filter((box) => box.right > frame.right || box.bottom > frame.bottom);
    return { faults, outside: outside.length, texts: texts.map((text) => text.textContent) };
  }, svg);
  expect(found).toMatchObject({ faults: 0, outside: 0 });
  expect(found.texts.filter((text) => text?.includes(name))).toHaveLength(1 + 3 * 3);
});

test("ticks are round, evenly spaced, inside the range and labelled apart", () => {
  expect(roundTicks(0.05, 0.47, 5)).toEqual([0.1, 0.2, 0.3, 0.4]);
  expect(tickLabels([-0.5, 0, 0.5])).toEqual(["−0.5", "0.0", "0.5"]);
  expect(tickLabels([5000, 10000])).toEqual(["5,000", "10,000"]);
  const whole = fc.integer({ min: -1e6, max: 1e6 });
  const property = fc.property(
    whole,
    fc.integer({ min: 1, max: 1e6 }),
    fc.integer({ min: -12, max: 12 }),
    (start, span, power) => {
      const [low, high, slack] = [start, start + span, 1e-6 * span].map((value) => value * 10 ** power);
      const ticks = roundTicks(low, high, 6);
      expect(ticks.length >= 2 && ticks.length <= 6).toBe(true);
      expect(ticks[0] >= low - slack && ticks[ticks.length - 1] <= high + slack).toBe(true);
      expect((ticks[1] - ticks[0]).toExponential(3)).toMatch(/^[125]\.000/);
      expect(new Set(tickLabels(ticks)).size).toBe(ticks.length);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});
