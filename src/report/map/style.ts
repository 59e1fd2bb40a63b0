import type { Rgb } from "../draw/colours.js";
import type { TextStyle } from "../draw/font.js";

export const INK: Rgb = [28, 32, 40];
export const GREY: Rgb = [84, 90, 100];
export const WHITE: Rgb = [255, 255, 255];
export const ALERT: Rgb = [213, 74, 0];

export const TITLE: TextStyle = { size: 20, weight: 2.8, colour: INK };
export const HEADING: TextStyle = { size: 16, weight: 2.1, colour: INK };
export const LABEL: TextStyle = { size: 12, weight: 1.4, colour: GREY };
export const NOTE: TextStyle = { size: 12, weight: 1.5, colour: INK };
export const CAUTION: TextStyle = { size: 12, weight: 1.8, colour: [176, 56, 0] };
export const SMALL_PRINT: TextStyle = { size: 10, weight: 1.2, colour: GREY };

export const TICK_LENGTH = 5;

export function lineHeight(style: TextStyle): number {
  return Math.round(1.85 * style.size);
}
