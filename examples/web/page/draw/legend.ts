import { element } from "../dom.js";
import { type Colouring, cssColour } from "./colouring.js";

/** On a narrow screen, more labels than this take two rows. */
const MOST_IN_A_ROW = 7;

export function drawLegend(legend: HTMLElement, title: string, { steps, labels }: Colouring): void {
  const bar = Object.assign(element("div"), { className: "ramp" });
  const edge = (step: number): string => `${(100 * step) / steps.length}%`;
  const stops = steps.map((colour, step) => `${cssColour(colour)} ${edge(step)} ${edge(step + 1)}`);
  bar.style.background = `linear-gradient(to right, ${stops.join(", ")})`;
  const ticks = labels.map(({ at, text }) => {
    const tick = element("span", text);
    tick.style.left = `${100 * at}%`;
    tick.style.translate = at < 0.01 ? "0" : at > 0.98 ? "-100%" : "-50%";
    return tick;
  });
  legend.classList.toggle("crowded", labels.length > MOST_IN_A_ROW);
  legend.replaceChildren(element("b", title), bar, Object.assign(element("div", ...ticks), { className: "ticks" }));
}
