import { clamp } from "../../numeric/statistics.js";

export type Rgb = readonly [number, number, number];
/** "sequential" is the ramp of rain, and "warm" that of any other quantity. */
export type ColourScale = "sequential" | "warm" | "uncertainty" | "diverging" | "probability";

/** Evenly spaced stops. Lightness alone orders each ramp (each half of the diverging one), so hue is never needed. */
const STOPS: Record<ColourScale, readonly number[]> = {
  sequential: [0xfbf7cf, 0xcfe8ad, 0x8ccfae, 0x47aebb, 0x2a83b5, 0x28539b, 0x1b2461],
  warm: [0xfff8d6, 0xfde08e, 0xf9b652, 0xea8530, 0xc9551f, 0x93301c, 0x54180f],
  uncertainty: [0xfdf3ee, 0xf7d3cd, 0xeca7b4, 0xd678a3, 0xad4e91, 0x762f7b, 0x381850],
  diverging: [0x6e3a0c, 0xb8772e, 0xe6c48f, 0xf6f5f1, 0xa3c9e0, 0x478fc1, 0x174a85],
  probability: [0xf8f7fb, 0xdad8ee, 0xb3b1dc, 0x8e85c6, 0x6f58ab, 0x522e8a, 0x2f0f58],
};

/** Okabe and Ito's colours for categories, with the faint yellow last. */
export const CATEGORY_COLOURS: readonly string[] = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#000000",
  "#f0e442",
];

/** The colour at a position from 0 to 1 along a ramp; positions beyond take the end's colour. */
export function colourAt(scale: ColourScale, position: number): Rgb {
  const stops = STOPS[scale];
  const along = clamp(position, 0, 1) * (stops.length - 1);
  const index = Math.min(Math.floor(along), stops.length - 2);
  const channel = (shift: number): number => {
    const from = (stops[index] >> shift) & 255;
    const to = (stops[index + 1] >> shift) & 255;
    return Math.round(from + (along - index) * (to - from));
  };
  return [channel(16), channel(8), channel(0)];
}

export function cssColourAt(scale: ColourScale, position: number): string {
  return `rgb(${colourAt(scale, position).join(",")})`;
}
